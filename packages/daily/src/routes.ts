// Sends each new row to its group's model, with the values of that model's variables.
import { counted, InputError, listed, quote, range } from '@forestep/core';
import { type Recipe, withLearned } from '@forestep/features';
import type { Experience, Forecaster } from '@forestep/model';
import type { Model } from '@forestep/runs';
import { isFallback } from '@forestep/specs';
import {
  type Column,
  cellText,
  describeKey,
  findColumn,
  groupRows,
  matchCells,
  numeric,
  type Table,
  takeRows,
} from '@forestep/table';
import { Doubts } from './doubts.js';
import { openGroup } from './models.js';

const NEEDS = 'The model cannot be used';

type Header = Model['header'];

/** One group's model, with its rows. The model is fetched when it is needed, since thousands do not fit in memory. */
export interface Route {
  group: Header['groups'][number];
  open(): Forecaster;
  encode(): Uint8Array;
  experience?: Experience;
  /** The rows' places in the file, in rising order. */
  places: number[];
  inputs: Float64Array[];
  /** The `--minus` column, where the model learned its error. */
  offsets?: Float64Array;
}

export interface Routed {
  routes: Route[];
  /** What `--strict` refuses. */
  doubts: Doubts;
  /** What is worth knowing, and no reason for doubt. */
  remarks: string[];
}

export function numbersIn(table: Table, name: string, role = NEEDS): Float64Array {
  return numeric(findColumn(table, name, role), role).values;
}

/** A gap is NaN, and a level that training did not have gets the code after the last. */
function codeLevels(column: Column, levels: string[], onUnseen: (cell: string, row: number) => void): Float64Array {
  const [match, codes] = [matchCells(levels), new Map(levels.map((level, code) => [level, code]))];
  return column.values.map((_, row) => {
    const cell = cellText(column, row);
    const code = codes.get(match(cell) ?? '');
    if (code !== undefined || cell === '') return code ?? Number.NaN;
    onUnseen(cell, row);
    return levels.length;
  });
}

/** Finds the model's group for a key whose cells are in the order of `--by`. */
export function matchGroups({ inputs: { by }, groups }: Header): (cells: string[]) => number | undefined {
  const matchers = by.map((name) => matchCells(groups.map(({ key }) => key[name])));
  const known = new Map(groups.map(({ key }, group) => [JSON.stringify(by.map((name) => key[name])), group]));
  return (cells) => known.get(JSON.stringify(cells.map((cell, at) => matchers[at](cell))));
}

/** Returns the rows that go to each of the model's groups. */
function divideRows(
  header: Header,
  table: Table,
  { doubts, remarks }: Omit<Routed, 'routes'>,
  needsSome: boolean,
): number[][] {
  const { by } = header.inputs;
  if (by.length === 0) return [range(table.rows)];
  const columns = by.map((name) => findColumn(table, name, NEEDS));
  const findGroup = matchGroups(header);
  const groupOf = new Int32Array(table.rows).fill(-1);
  const unknown: string[] = [];
  for (const { key, rows } of groupRows(columns, table.rows)) {
    const group = findGroup(columns.map(({ name }) => key[name]));
    if (group === undefined) unknown.push(describeKey(key));
    else for (const row of rows) groupOf[row] = group;
  }
  const fallback = header.settings?.fallback ? header.groups.findIndex(({ key }) => isFallback(key)) : -1;
  const divided: number[][] = header.groups.map(() => []);
  const lost = range(table.rows).filter((row) => groupOf[row] < 0);
  for (const [row, group] of groupOf.entries()) divided[group < 0 ? fallback : group]?.push(row);
  if (lost.length === 0) return divided;
  const problem = `There is no model for ${unknown.length > 0 ? `the unknown group ${listed(unknown, 5)}` : 'rows without a group'}`;
  if (fallback >= 0) remarks.push(`${problem}, so the pooled model forecasts ${counted(lost.length, 'row')}.`);
  else if (lost.length < table.rows || !needsSome)
    doubts.add(
      `${problem}, so ${counted(lost.length, 'row is', 'rows are')} left blank.`,
      'no model for this group',
      lost,
    );
  else {
    const known = header.groups.map(({ key }) => describeKey(key));
    throw new InputError(`${problem}. There are models for ${listed(known, 5)}.`);
  }
  return divided;
}

export function listGaps(values: Float64Array): number[] {
  const gaps: number[] = [];
  for (let row = 0; row < values.length; row++) if (Number.isNaN(values[row])) gaps.push(row);
  return gaps;
}

interface Routing {
  /** A row that this refuses gets no route. */
  isWanted?(row: number): boolean;
  /** Whether it is an error if no row has a model. */
  needsSome?: boolean;
  /** The column in which a new level is a new site, and so nothing doubtful. */
  site?: string;
}

export function routeRows(
  model: Model,
  { table, recipe }: { table: Table; recipe?: Recipe },
  { isWanted = () => true, needsSome = true, site }: Routing = {},
): Routed {
  const { header } = model;
  const { minus, minusIsVariable, groups } = header;
  const notes = { doubts: new Doubts(), remarks: [] };
  const { doubts } = notes;
  const readings = new Map(header.inputs.reading?.columns.map((reading) => [reading.name, reading]));
  for (const { name, type, doubt } of table.columns)
    if (doubt && type === 'number') doubts.add(doubt, `${name} may be misread`, range(table.rows));
  const forecasts = minus === undefined ? undefined : numbersIn(table, minus);
  if (minus !== undefined && forecasts) {
    const blank = listGaps(forecasts);
    doubts.add(
      `${quote(minus)} is missing in ${counted(blank.length, 'row')}, left blank.`,
      `${minus} is missing`,
      blank,
    );
  }
  const mayBeNew = new Set([
    ...header.inputs.by,
    ...(site === undefined ? [] : [findColumn(table, site, '--site').name]),
  ]);

  const routes = divideRows(header, table, notes, needsSome).flatMap((all, index): Route[] => {
    if (all.length === 0 && groups.length > 1) return [];
    const group = groups[index];
    const places = all.filter((row) => !Number.isNaN(forecasts?.[row]) && isWanted(row));
    const { seen, fillsGaps, experience } = openGroup(model, index);
    if (!fillsGaps) doubts.noteHonestForest();
    const own = withLearned(places.length < table.rows ? takeRows(table, places) : table, recipe, group.learned);
    const inputs = group.variables.map(({ name, levels }, at) => {
      const column = findColumn(own, name, NEEDS);
      const { hasGaps = readings.get(name)?.hasGaps, span } = seen[at];
      if (!hasGaps) doubts.noteGaps(name, column.values, places);
      if (levels.length > 0)
        return codeLevels(
          column,
          levels,
          (cell, row) => mayBeNew.has(column.name) || doubts.noteUnseen(name, cell, places[row]),
        );
      doubts.noteFarValues(name, numeric(column, NEEDS).values, places, span);
      return column.values;
    });
    const offsets = forecasts && !minusIsVariable ? Float64Array.from(places, (row) => forecasts[row]) : undefined;
    const [min, max] = readings.get(minus ?? '')?.range ?? [0, 0];
    if (offsets && !group.variables.some(({ name }) => name === minus))
      doubts.noteFarValues(minus as string, offsets, places, { min, max, width: max - min });
    const fetching = { open: () => openGroup(model, index).forecaster, encode: () => model.forests[index] };
    return [{ group, ...fetching, experience, places, inputs, offsets }];
  });
  return { routes, ...notes };
}

/** Returns the routes of only some rows. */
export function narrowRoutes(routes: Route[], isWanted: (place: number) => boolean): Route[] {
  return routes.map((route) => {
    const kept = range(route.places.length).filter((at) => isWanted(route.places[at]));
    const pick = (values: Float64Array): Float64Array => Float64Array.from(kept, (at) => values[at]);
    const { places, inputs, offsets } = route;
    return {
      ...route,
      places: kept.map((at) => places[at]),
      inputs: inputs.map(pick),
      offsets: offsets && pick(offsets),
    };
  });
}
