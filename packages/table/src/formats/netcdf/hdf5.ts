// NetCDF 4 is HDF5, with dimensions stored as dimension scales.

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { runInNewContext } from 'node:vm';
import { codeOf } from '@forestep/core';
import h5wasm, { type Dataset } from 'h5wasm/node';
import { type Source, wholeFile } from '../../source.js';
import { cellsIn, type NetcdfVariable, stringsIn } from './variable.js';

const PATIENCE_SECONDS = 5;
const ATTRIBUTES = [
  '_FillValue',
  'missing_value',
  'scale_factor',
  'add_offset',
  '_Unsigned',
  'units',
  'calendar',
  'standard_name',
  'bounds',
  'NAME',
  'CLASS',
];

/** The library loops for ever on some damaged files, and only a script's time-out can interrupt it. */
function within<Value>(seconds: number, work: () => Value): Value {
  try {
    return runInNewContext('work()', { work }, { timeout: Math.ceil(1000 * seconds) });
  } catch (error) {
    throw codeOf(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT' ? new Error('reading it makes no progress') : error;
  }
}

function variableOf(name: string, dataset: Dataset): NetcdfVariable[] {
  const { attrs, dtype } = dataset;
  const attributes = Object.fromEntries(ATTRIBUTES.flatMap((key) => (attrs[key] ? [[key, attrs[key].value]] : [])));
  if (String(attributes.NAME).startsWith('This is a netCDF dimension but not') || typeof dtype !== 'string') return [];
  const all = (dataset.shape ?? []).map((size, axis) => {
    const scale =
      attributes.CLASS === 'DIMENSION_SCALE' && axis === 0
        ? name
        : dataset.get_attached_scales(axis)[0]?.split('/').at(-1);
    return { name: scale ?? `dimension${axis + 1}`, size };
  });
  const isCharacters = /^[SA]1$/.test(dtype) && all.length > 0;
  function read(): ArrayLike<number | bigint | string> {
    const value = within(PATIENCE_SECONDS + cellsIn(all) / 1e6, () => dataset.value);
    if (isCharacters)
      return stringsIn(
        Uint8Array.from(value as string[], (character) => character.charCodeAt(0) || 0),
        all.at(-1)?.size ?? 1,
      );
    return (typeof value === 'object' ? value : [value]) as ArrayLike<number>;
  }
  return [{ name, dimensions: isCharacters ? all.slice(0, -1) : all, attributes, read }];
}

/** The variables of the root group. They can be read only during `use`. */
export async function withHdf5Variables(
  source: Source,
  use: (variables: NetcdfVariable[], groups: string[]) => void,
): Promise<void> {
  (await h5wasm.ready).activate_throwing_error_handler();
  // The library reads only from a path.
  const folder = source.file ? undefined : mkdtempSync(join(tmpdir(), 'forestep-'));
  const path = source.file?.path ?? join(folder as string, 'data.nc');
  let file: InstanceType<typeof h5wasm.File> | undefined;
  try {
    if (folder) writeFileSync(path, await wholeFile(source));
    file = new h5wasm.File(resolve(path), 'r');
    const entries = within(
      4 * PATIENCE_SECONDS,
      () => file?.keys().map((name) => ({ name, entry: file?.get(name) })) ?? [],
    );
    use(
      entries.flatMap(({ name, entry }) =>
        entry instanceof h5wasm.Dataset ? within(PATIENCE_SECONDS, () => variableOf(name, entry)) : [],
      ),
      entries.filter(({ entry }) => entry instanceof h5wasm.Group).map(({ name }) => name),
    );
  } finally {
    file?.close();
    if (folder) rmSync(folder, { recursive: true });
  }
}
