// Lays a NetCDF file's arrays out as a table: a row for each combination of its dimensions, which become
// key columns. An ensemble's dimension becomes member columns instead.
import { counted, InputError, listed, quote, range, splitAtCommas, suggestion } from '@forestep/core';
import type { Collector } from '../../collector.js';
import { isEdition } from '../../editions.js';
import { LIMITS } from '../../limits.js';
import { addColumns } from '../../memory.js';
import { type Source, wholeFile } from '../../source.js';
import { MEMBER_DIMENSION } from '../../spreading.js';
import { withoutRaggedness } from './ragged.js';
import { cellsIn, decode, type NetcdfVariable, withLeadInHours } from './variable.js';

type Dimension = NetcdfVariable['dimensions'][number];
type CellAt = (row: number) => unknown;

function spreadDimensions(variables: NetcdfVariable[], { request, file }: Collector): string[] {
  const names = [...new Set(variables.flatMap(({ dimensions }) => dimensions.map(({ name }) => name)))];
  const isEnsemble = (name: string): boolean =>
    variables.some((variable) => variable.name === name && variable.attributes.standard_name === 'realization');
  if (!request.spread) return names.filter((name) => MEMBER_DIMENSION.test(name) || isEnsemble(name));
  const given = splitAtCommas(request.spread).filter((name) => name !== 'none');
  const unknown = given.find((name) => !names.includes(name));
  if (unknown)
    throw new InputError(`--spread: ${file} has no dimension ${quote(unknown)}.${suggestion(unknown, names)}`);
  return given;
}

/** Returns a function from a position among `outer` to its part of the position in a variable with `dimensions`. */
function offsetIn(dimensions: Dimension[], outer: Dimension[]): (position: number) => number {
  const terms = dimensions.flatMap(({ name, size }, axis) => {
    const at = outer.findIndex((other) => other.name === name);
    return at < 0 ? [] : [{ every: cellsIn(outer.slice(at + 1)), size, stride: cellsIn(dimensions.slice(axis + 1)) }];
  });
  return (position) => {
    let offset = 0;
    for (const { every, size, stride } of terms) offset += (Math.floor(position / every) % size) * stride;
    return offset;
  };
}

interface ArrangedColumn {
  name: string;
  /** The variable that holds the cells. */
  variable: string;
  units?: string;
  cells(): CellAt;
}

/** Settles the table's rows and columns. It reads only coordinates and the links of ragged arrays. */
export function arrange(
  all: NetcdfVariable[],
  collector: Collector,
): { columns: ArrangedColumn[]; rowDimensions: Dimension[] } {
  const bounds = all.map(({ attributes }) => attributes.bounds);
  const stored = withoutRaggedness(all.filter(({ name }) => !bounds.includes(name)));
  const variables = isEdition(2, collector.request) ? stored.map(withLeadInHours) : stored;
  if (variables.length === 0) throw new InputError(`${collector.file} holds no variables.`);
  const spread = spreadDimensions(variables, collector);
  collector.guesses.spread = spread.join() || 'none';
  const alongRows = ({ dimensions }: NetcdfVariable): Dimension[] =>
    dimensions.filter(({ name }) => !spread.includes(name));
  const rowDimensions = variables
    .map(alongRows)
    .reduce((a, b) => ((cellsIn(b) - cellsIn(a) || b.length - a.length) > 0 ? b : a));

  let latest: { variable: NetcdfVariable; cellAt: CellAt } | undefined;
  function decoded(variable: NetcdfVariable): CellAt {
    if (cellsIn(variable.dimensions) > LIMITS.arrayCells) {
      throw new InputError(
        `${collector.file}: ${quote(variable.name)} has more than the limit of ${counted(LIMITS.arrayCells, 'value')}. Cut the file down, as with ncks.`,
      );
    }
    if (latest?.variable !== variable)
      latest = { variable, cellAt: decode(variable, collector.warnings, isEdition(3, collector.request)) };
    return latest.cellAt;
  }
  const findCoordinate = ({ name }: Dimension): NetcdfVariable | undefined =>
    variables.find((variable) => variable.name === name && variable.dimensions.length === 1);
  const readLabels = (dimension: Dimension): CellAt => {
    const coordinate = findCoordinate(dimension);
    return coordinate ? decoded(coordinate) : (index) => index + 1;
  };
  const compose =
    (cellAt: CellAt, offset: (row: number) => number, shift = 0): CellAt =>
    (row) =>
      cellAt(offset(row) + shift);

  const unitsIn = (variable?: NetcdfVariable): string | undefined => variable?.attributes.units?.toString();
  const columns = rowDimensions.map((dimension) => ({
    name: dimension.name,
    variable: dimension.name,
    units: unitsIn(findCoordinate(dimension)),
    cells: () => compose(readLabels(dimension), offsetIn([dimension], rowDimensions)),
  }));
  const misfits: string[] = [];
  for (const variable of variables.filter(
    (variable) => !variable.dimensions.some((dimension) => findCoordinate(dimension) === variable),
  )) {
    const across = variable.dimensions.filter(({ name }) => spread.includes(name));
    const fits = alongRows(variable).every(
      ({ name, size }) => size === 1 || rowDimensions.some((other) => other.name === name && other.size === size),
    );
    if (!fits) misfits.push(quote(variable.name));
    const labels = across.map((dimension) => compose(readLabels(dimension), offsetIn([dimension], across)));
    for (const member of range(fits ? Math.min(cellsIn(across), LIMITS.columns + 1) : 0)) {
      const shift = offsetIn(variable.dimensions, across)(member);
      const name = [variable.name, ...labels.map((labelAt) => labelAt(member))].join('.');
      columns.push({
        name,
        variable: variable.name,
        units: unitsIn(variable),
        cells: () => compose(decoded(variable), offsetIn(variable.dimensions, rowDimensions), shift),
      });
    }
  }
  if (misfits.length > 0) {
    collector.warnings.push(
      `${collector.file}: ${listed(misfits)} left out, for not lying along ${listed(rowDimensions.map(({ name }) => name))}. --spread turns a dimension into columns.`,
    );
  }
  return { columns, rowDimensions };
}

export function layOut(all: NetcdfVariable[], collector: Collector): void {
  const { columns, rowDimensions } = arrange(all, collector);
  addColumns(
    collector,
    columns.map(({ name }) => name),
    cellsIn(rowDimensions),
    (position) => columns[position].cells(),
    columns.map(({ units }) => units),
  );
}

export async function readNetcdf(source: Source, collector: Collector): Promise<void> {
  if (source.head[0] !== 0x89)
    return layOut((await import('./classic.js')).classicVariables(await wholeFile(source)), collector);
  return (await import('./hdf5.js')).withHdf5Variables(source, collector.warnings, (variables) =>
    layOut(variables, collector),
  );
}
