import { fileWith } from '../../../test/support/files.js';
import { cellText, readTable } from '../src/index.js';

export const tableOf = (content, options) => readTable(fileWith(content, 'nameless'), options);

/** Each column's cells as text. */
export async function read(content, options) {
  const { columns } = await tableOf(content, options);
  return Object.fromEntries(
    columns.map((column) => [column.name, Array.from(column.values, (_, row) => cellText(column, row))]),
  );
}

export const warningsOf = (table) =>
  [...table.warnings, ...table.columns.flatMap(({ warnings }) => warnings)].join('\n');
