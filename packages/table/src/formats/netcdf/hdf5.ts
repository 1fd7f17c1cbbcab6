// NetCDF 4 is HDF5, with dimensions stored as dimension scales.

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { runInNewContext } from 'node:vm';
import { errorCode, InputError, listed, quote } from '@forestep/core';
import h5wasm, { type Dataset } from 'h5wasm/node';
import { type Source, wholeFile } from '../../source.js';
import { cellsIn, type NetcdfVariable, stringsIn } from './variable.js';

const PATIENCE_SECONDS = 5;
/** Filters up to this number are part of HDF5. The others are plug-ins, which the library lacks. */
const LAST_BUILT_IN_FILTER = 6;
const UNNAMED = 'dimension';
const ATTRIBUTES = [
  '_FillValue',
  'missing_value',
  'scale_factor',
  'add_offset',
  '_Unsigned',
  'valid_range',
  'valid_min',
  'valid_max',
  'units',
  'calendar',
  'standard_name',
  'bounds',
  'sample_dimension',
  'instance_dimension',
  'NAME',
  'CLASS',
];

/** The library loops for ever on some damaged files, and only a script's time-out can interrupt it. */
function within<Value>(seconds: number, work: () => Value): Value {
  try {
    return runInNewContext('work()', { work }, { timeout: Math.ceil(1000 * seconds) });
  } catch (error) {
    throw errorCode(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT' ? new Error('reading it makes no progress') : error;
  }
}

function isReadable({ metadata: { type, size } }: Dataset): boolean {
  const [integer, float, string, enumeration] = [0, 1, 3, 8];
  return [integer, string, enumeration].includes(type) || (type === float && size >= 4);
}

function readValues(name: string, dataset: Dataset, cells: number): unknown {
  try {
    return within(PATIENCE_SECONDS + cells / 1e6, () => dataset.value);
  } catch (error) {
    const filter = dataset.filters.find(({ id }) => id > LAST_BUILT_IN_FILTER);
    if (!filter) throw error;
    throw new InputError(
      `The variable ${quote(name)} is packed with the filter ${quote(filter.name || String(filter.id))}, which forestep does not read. Convert the file with "nccopy -F none FILE data.nc".`,
    );
  }
}

function readVariable(stored: string, dataset: Dataset): NetcdfVariable[] {
  // NetCDF hides a variable behind this prefix if it has a dimension's name without being its coordinate.
  const name = stored.replace(/^_nc4_non_coord_/, '');
  const { attrs, dtype } = dataset;
  const attributes = Object.fromEntries(ATTRIBUTES.flatMap((key) => (attrs[key] ? [[key, attrs[key].value]] : [])));
  if (String(attributes.NAME).startsWith('This is a netCDF dimension but not')) return [];
  const all = (dataset.shape ?? []).map((size, axis) => {
    const scale =
      attributes.CLASS === 'DIMENSION_SCALE' && axis === 0
        ? name
        : dataset.get_attached_scales(axis)[0]?.split('/').at(-1);
    return { name: scale ?? `${UNNAMED}${axis + 1}`, size };
  });
  const isCharacters = /^[SA]1$/.test(String(dtype)) && all.length > 0;
  function read(): ArrayLike<number | bigint | string> {
    const value = readValues(name, dataset, cellsIn(all));
    if (isCharacters)
      return stringsIn(
        Uint8Array.from(value as string[], (character) => character.charCodeAt(0) || 0),
        all.at(-1)?.size ?? 1,
      );
    return (typeof value === 'object' ? value : [value]) as ArrayLike<number>;
  }
  return [{ name, dimensions: isCharacters ? all.slice(0, -1) : all, attributes, read }];
}

/** Along an unlimited dimension each variable is stored only as far as it was written. The rest is missing. */
function atFullLength(variables: NetcdfVariable[]): NetcdfVariable[] {
  const lengths = new Map<string, number>();
  for (const { name, size } of variables.flatMap(({ dimensions }) => dimensions))
    if (!new RegExp(`^${UNNAMED}\\d+$`).test(name)) lengths.set(name, Math.max(size, lengths.get(name) ?? 0));
  return variables.map((variable) => {
    const stored = variable.dimensions;
    const dimensions = stored.map(({ name, size }) => ({ name, size: lengths.get(name) ?? size }));
    if (cellsIn(dimensions) === cellsIn(stored)) return variable;
    function positionOf(index: number): number {
      let position = 0;
      for (let axis = stored.length - 1, rest = index, stride = 1; axis >= 0; stride *= stored[axis--].size) {
        const place = rest % dimensions[axis].size;
        if (place >= stored[axis].size) return -1;
        position += place * stride;
        rest = Math.floor(rest / dimensions[axis].size);
      }
      return position;
    }
    return { ...variable, dimensions, positionOf };
  });
}

function variablesIn(file: InstanceType<typeof h5wasm.File>, { name }: Source, warnings: string[]): NetcdfVariable[] {
  const entries = within(4 * PATIENCE_SECONDS, () => file.keys().map((key) => ({ key, entry: file.get(key) })));
  const [groups, others]: string[][] = [[], []];
  const variables = entries.flatMap(({ key, entry }) => {
    if (entry instanceof h5wasm.Group) groups.push(quote(key));
    if (!(entry instanceof h5wasm.Dataset)) return [];
    if (within(PATIENCE_SECONDS, () => isReadable(entry)))
      return within(PATIENCE_SECONDS, () => readVariable(key, entry));
    others.push(quote(key));
    return [];
  });
  if (groups.length > 0)
    warnings.push(`${name}: only the root group is read, not ${listed(groups)}. "ncks -G :" flattens a file.`);
  if (others.length > 0)
    warnings.push(`${name}: ${listed(others)} left out, for holding records, lists or 16-bit floats.`);
  return atFullLength(variables);
}

/** Opens the variables of the root group. They can be read only during `use`. */
export async function withHdf5Variables(
  source: Source,
  warnings: string[],
  use: (variables: NetcdfVariable[]) => void,
): Promise<void> {
  (await h5wasm.ready).activate_throwing_error_handler();
  // The library reads only from a path.
  const folder = source.file ? undefined : mkdtempSync(join(tmpdir(), 'forestep-'));
  const path = source.file?.path ?? join(folder as string, 'data.nc');
  let file: InstanceType<typeof h5wasm.File> | undefined;
  try {
    if (folder) writeFileSync(path, await wholeFile(source));
    file = new h5wasm.File(resolve(path), 'r');
    use(variablesIn(file, source, warnings));
  } finally {
    file?.close();
    if (folder) rmSync(folder, { recursive: true });
  }
}
