// Reads JSON Lines, one JSON array of objects, or one object that holds a table. Any record may bring a new
// key, so a first pass collects the names.
import { byteSize, counted, errorMessage, InputError, listed, quote, range } from '@forestep/core';
import type { Collector } from '../collector.js';
import { describeNesting, LIMITS } from '../limits.js';
import { inChunks, openSource, type Source, wholeFile } from '../source.js';
import { decodeChunks } from '../text/decoding.js';
import { findJsonTables } from './json-tables.js';

const DEEPEST = 8;

/** Nested objects become names with dots, and lists become members: name.1, name.2 and so on. */
function flatten(value: object, cells = new Map<string, unknown>(), prefix = '', depth = 0): Map<string, unknown> {
  for (const [key, cell] of Object.entries(value)) {
    const name = prefix + (Array.isArray(value) ? Number(key) + 1 : key);
    if (typeof cell === 'object' && cell !== null && depth < DEEPEST) flatten(cell, cells, `${name}.`, depth + 1);
    else cells.set(name, cell);
  }
  return cells;
}

function isNestedPast(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((item) => isNestedPast(item, levels - 1));
}

function parse(text: string, collector: Collector): unknown {
  let value: unknown;
  try {
    // Python writes NaN and Infinity, which JSON lacks.
    const valid = /NaN|Infinity/.test(text)
      ? text.replace(/"(?:[^"\\]|\\.)*"|-?Infinity|NaN/g, (token) => (token[0] === '"' ? token : `"${token}"`))
      : text;
    value = JSON.parse(valid);
  } catch (error) {
    throw collector.error(
      `this is not valid JSON, or the file is truncated: ${errorMessage(error).slice(0, 80)}. One object on each line is expected.`,
    );
  }
  if (text.length > 2 * LIMITS.nesting && isNestedPast(value, LIMITS.nesting)) throw describeNesting(collector.file);
  return value;
}

/**
 * Returns the records of the table in a lone object. For a model that expects a list's members, the object is one row.
 */
function openDocument(object: object, collector: Collector): unknown[] {
  const [table, ...others] = findJsonTables(object as Record<string, unknown>);
  const expected = collector.request.expected?.names ?? [];
  if (!table || [...flatten(object).keys()].some((name) => /\.\d+$/.test(name) && expected.includes(name)))
    return [object];
  const [[name, cells]] = table.columns;
  if (name !== '' && table.columns.length === 1 && table.path === '' && Object.keys(object).length > 1) return [object];
  const left = others.flatMap(({ path, columns }) => (columns[0][1].length > 1 ? quote(path || columns[0][0]) : []));
  if (left.length > 0)
    collector.warnings.push(
      `${collector.file} holds several tables. The largest is read, and not ${listed(left)}; save that by itself to read it.`,
    );
  Object.assign(collector, { unit: 'record', statedUnits: table.units });
  if (name === '') return cells;
  return range(cells.length).map((row) => Object.fromEntries(table.columns.map(([own, values]) => [own, values[row]])));
}

async function eachRecord(
  source: Source,
  collector: Collector,
  visit: (cells: Map<string, unknown>) => void,
): Promise<void> {
  // The first record waits. If it is the only one, it may hold the whole table.
  let [first, records]: [unknown, number] = [undefined, 0];
  function take(record: unknown, unit?: string): void {
    if (unit) Object.assign(collector, { unit, position: records + 1 });
    if (typeof record !== 'object' || record === null || Array.isArray(record))
      throw collector.error('a record must be a JSON object.');
    if (++records === 1) first = record;
    if (records === 2) visit(flatten(first as object));
    if (records > 1) visit(flatten(record));
  }
  function takeLine(line: string): void {
    collector.position++;
    if (!/^\s*($|#|\/\/)/.test(line)) take(parse(line, collector));
  }

  let pending = '';
  let isArray: boolean | undefined;
  collector.position = 0;
  for await (const text of decodeChunks(source, collector)) {
    // An object whose first line is not whole is one document, like an array.
    isArray ??= /^\s*(\[|\{.*[^}\s][ \t]*\n|\{\s*\n)/.test(text);
    pending += text;
    if (pending.length > (isArray ? LIMITS.workbookBytes : LIMITS.rowCharacters)) {
      const limit = isArray
        ? `${byteSize(LIMITS.workbookBytes)} for one JSON array`
        : `${counted(LIMITS.rowCharacters, 'character')} in a line`;
      throw new InputError(`${source.name} passes the limit of ${limit}. Write one object on each line.`);
    }
    if (isArray || !text.includes('\n')) continue;
    const lines = pending.split('\n');
    pending = lines.pop() as string;
    for (const line of lines) takeLine(line);
  }
  if (!isArray) takeLine(pending);
  else for (const record of [parse(pending, collector)].flat()) take(record, 'record');
  if (records !== 1) return;
  const isListed = pending.trimStart().startsWith('[');
  for (const record of isListed ? [first] : openDocument(first as object, collector)) visit(flatten(record as object));
}

export async function readJsonLines(source: Source, collector: Collector): Promise<void> {
  const { reopen } = source;
  const bytes = reopen ? undefined : await wholeFile(source);
  const again = async (): Promise<Source> =>
    bytes ? { ...source, chunks: inChunks(bytes) } : openSource(reopen as string, collector.request.signal);

  const names = new Set<string>();
  let rows = 0;
  await eachRecord(bytes ? await again() : source, collector, (cells) => {
    rows++;
    if (names.size <= LIMITS.columns) for (const name of cells.keys()) names.add(name);
  });
  const header = [...names];
  const slots = collector.begin(
    header.map((name) => name.trim()),
    true,
    header.map((name) => collector.statedUnits?.[name]?.toString()),
  );
  collector.reserve(rows);
  await eachRecord(await again(), collector, (cells) => {
    collector.reserve(1);
    for (const { position, builder } of slots) builder.setTyped(collector.rows, cells.get(header[position]));
    collector.rows++;
  });
}
