// Columns of directions. A variable becomes its sine and cosine, and a target is laid out on a line, so that the model
// needs to know nothing of circles.
import {
  cosine,
  counted,
  extent,
  listed,
  quote,
  range,
  sine,
  summarizeDirections,
  unwrap,
  wrap,
  writeFlag,
} from '@forestep/core';
import { type Column, groupRows, knownNames, numberColumn, numeric, type Table } from '@forestep/table';
import type { Recipe } from './recipe.js';

const DIRECTION_NAME =
  /(^|[^a-z])(w?dir|wd|wdf|dd|ddd|ddvec|drct|mwd|aspect)([^a-z]|$)|direc|richt|wi?nd_?dir|azimuth|bearing|heading/;
const OTHER_NAME = /(^|[^a-z])(lon|long|longitude|doy|days?|jday|yday)([^a-z]|$)/;
/** Rows this many degrees from the seam may get a forecast that falls on both of its sides. */
const NEAR_SEAM = 20;

export function vectorNames(angle: string): [sine: string, cosine: string] {
  return [`${angle}_sin`, `${angle}_cos`];
}

function replaceColumns(table: Table, names: Iterable<string>, replace: (column: Column) => Column): Table {
  const chosen = new Set(names);
  return { ...table, columns: table.columns.map((column) => (chosen.has(column.name) ? replace(column) : column)) };
}

function withValues(column: Column, valueAt: (row: number) => number): Column {
  return { ...column, values: numberColumn(column.name, column.values.length, valueAt).values, spellings: undefined };
}

/** Brings directions within 0 to 360. A number past a full turn is a code, such as 990 for a variable wind. */
export function wrapAngles(table: Table, names: string[]): Table {
  return replaceColumns(table, knownNames(table.names, names), (column) => {
    const { name, values } = numeric(column, '--angles');
    const codes = values.filter((value) => Math.abs(value) > 360);
    const warning = `Column ${quote(name)} has ${counted(codes.length, 'value')} past 360 degrees, such as ${codes[0]}, read as missing.`;
    return {
      ...withValues(column, (row) => (Math.abs(values[row]) > 360 ? Number.NaN : wrap(values[row]))),
      warnings: codes.length > 0 ? [...column.warnings, warning] : column.warnings,
    };
  });
}

/** Adds the sine and cosine of a direction, which enter a model in its place. */
export function withVector(table: Table, angle: Column, name: string): { table: Table; added: Column[] } {
  const vector = vectorNames(name);
  const added = [sine, cosine].map((part, at) =>
    numberColumn(vector[at], table.rows, (row) => part(angle.values[row])),
  );
  return { table: replaceColumns(table, [angle.name], (column) => ({ ...column, vector })), added };
}

/** The columns that go on the line of a target that is a direction. */
export interface Aligned {
  target: string;
  minus?: string;
  members: string[];
}

/**
 * Cuts the circle opposite each row's centre. The forecast is put within half a turn of the centre, and the target and
 * the members within half a turn of the forecast, so that every difference is the short way round.
 */
export function alignDirections(table: Table, { target, minus, members }: Aligned, centres: Float64Array): Table {
  const forecast = table.columns.find(({ name }) => name === minus)?.values;
  const references = centres.map((centre, row) =>
    forecast && !Number.isNaN(forecast[row]) ? unwrap(forecast[row], centre) : centre,
  );
  return replaceColumns(table, [target, ...(minus === undefined ? [] : [minus]), ...members], (column) =>
    withValues(column, (row) => unwrap(column.values[row], references[row])),
  );
}

/** Aligns a target around the circular mean of each group. Warns where the cut goes through many rows. */
export function alignTarget(
  table: Table,
  { ensembles }: Recipe,
  { target, minus, by }: { target: string; minus?: string; by: string[] },
): { table: Table; warnings: string[] } {
  const named = (name: string): Column => table.columns.find((column) => column.name === name) as Column;
  const { values } = named(target);
  const centres = new Float64Array(table.rows);
  for (const { rows } of by.length > 0 ? groupRows(by.map(named), table.rows) : [{ rows: range(table.rows) }]) {
    const centre = Math.round(summarizeDirections(rows.map((row) => values[row])).mean) || 0;
    for (const row of rows) centres[row] = centre;
  }
  const near = values.filter((value, row) => Math.abs(unwrap(value, centres[row]) - centres[row]) > 180 - NEAR_SEAM);
  const warning = `${quote(target)} is modelled around its circular mean, and ${counted(near.length, 'row lies', 'rows lie')} nearly opposite, where forecasts are too wide. --minus with a forecast of the direction avoids that.`;
  const members = ensembles.flatMap(({ isAngle, columns }) => (isAngle ? columns : []));
  return {
    table: alignDirections(table, { target, minus, members }, centres),
    warnings: minus === undefined && near.length > 0.03 * extent(values).count ? [warning] : [],
  };
}

/** Without a telling name, the values have to fill the circle right up to both ends, and not just count the rows. */
function looksLikeDirection({ name, type, values, units }: Column): boolean {
  if (type !== 'number') return false;
  const words = name.replace(/(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase();
  const isNamed = DIRECTION_NAME.test(words) || /^degrees?(_true)?$/i.test(units ?? '');
  if (OTHER_NAME.test(words)) return false;
  const { min, max, count } = extent(values);
  if (!(min >= 0 && min <= (isNamed ? 90 : 10) && max >= (isNamed ? 270 : 350))) return false;
  if (isNamed) return max <= 360 || values.every((value) => !(value > 360 && value < 888));
  if (max > 360) return false;
  const rises = values.filter((value, row) => value > values[row - 1]).length;
  return count >= 50 && values.filter((value) => value > 330).length > count / 50 && rises < 0.9 * count;
}

/** Warns of directions that --angles does not name, and of named ones that seem to be in radians. */
export function warnOfDirections(columns: Column[], recipe: Recipe | undefined): string[] {
  const angles = new Set(recipe?.angles);
  const ensembles = recipe?.ensembles ?? [];
  const ensembleOf = new Map(ensembles.flatMap(({ name, columns }) => columns.map((member) => [member, name])));
  const isSummary = (column: string): boolean =>
    ensembles.some(({ name }) => column.startsWith(name) && /^_(mean|sd|q\d\d)$/.test(column.slice(name.length)));
  const own = columns.filter(({ name }) => !isSummary(name));
  const nameAll = (some: Column[]): string[] => [...new Set(some.map(({ name }) => ensembleOf.get(name) ?? name))];
  const unnamed = nameAll(own.filter((column) => !angles.has(column.name) && looksLikeDirection(column)));
  // A small negative angle has been wrapped by now.
  const isSmall = ({ values }: Column): boolean =>
    extent(values).max > 0 && !values.some((value) => value > 36 && value < 356);
  const small = nameAll(own.filter((column) => angles.has(column.name) && isSmall(column)));
  const advice = writeFlag('--angles', unnamed.slice(0, 20).join());
  return [
    unnamed.length > 0 &&
      `${listed(unnamed.map(quote))} ${unnamed.length > 1 ? 'look like directions' : 'looks like a direction'}, so 350 and 10 would count as far apart. If so, pass ${advice}.`,
    small.length > 0 &&
      `--angles takes degrees, and ${listed(small.map(quote))} never ${small.length > 1 ? 'pass' : 'passes'} 36. Convert radians or tens of degrees first.`,
  ].filter((warning) => warning !== false);
}
