import { learn, warnOfDirections, withLearned } from '@forestep/features';
import { loadTable } from '@forestep/planning/loading';
import { type Column, cellText, csvChunks, type Data, type Table } from '@forestep/table';
import type { FeaturesOptions } from './option-types.js';
import { featuresOptions } from './options.js';
import { parseRequest } from './request.js';

async function featureTable(data: Data, request: FeaturesOptions | undefined): Promise<Table> {
  const { options, listeners } = parseRequest(featuresOptions, request);
  const { table, recipe } = await loadTable(data, options, listeners);
  const ofColumns = table.columns.flatMap(({ warnings }) => warnings);
  for (const warning of new Set([...table.warnings, ...ofColumns, ...warnOfDirections(table.columns, recipe)]))
    listeners.onNotice?.(warning, 'warning');
  return withLearned(table, recipe, await learn(table, recipe));
}

function exportCells(column: Column): Float64Array | (string | null)[] {
  if (column.type === 'number' && !column.spellings?.size) return column.values.slice();
  return Array.from(column.values, (_, row) => cellText(column, row) || null);
}

/** Returns the data with their features, as columns that `select` takes. Components are learned from all rows. */
export async function features(
  data: Data,
  options?: FeaturesOptions,
): Promise<Record<string, Float64Array | (string | null)[]>> {
  return Object.fromEntries(
    (await featureTable(data, options)).columns.map((column) => [column.name, exportCells(column)]),
  );
}

export async function featuresCsv(data: Data, options?: FeaturesOptions): Promise<Iterable<string>> {
  const { columns, rows } = await featureTable(data, options);
  function* cells(): Generator<string[]> {
    for (let row = 0; row < rows; row++) yield columns.map((column) => cellText(column, row));
  }
  return csvChunks(
    columns.map(({ name, isIndex }) => (isIndex ? '' : name)),
    cells(),
  );
}
