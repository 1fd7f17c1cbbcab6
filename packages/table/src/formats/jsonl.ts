// JSON Lines, or one JSON array of objects. Any record may bring a new key, so a first pass collects the names.
import { byteSize, counted, InputError, messageOf } from '@forestep/core';
import type { Collector } from '../collector.js';
import { LIMITS } from '../limits.js';
import { openSource, type Source, wholeFile } from '../source.js';
import { textOf } from '../text/decoding.js';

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

function parse(text: string, collector: Collector): unknown {
  try {
    // Python writes NaN and Infinity, which JSON lacks.
    const valid = /NaN|Infinity/.test(text)
      ? text.replace(/"(?:[^"\\]|\\.)*"|-?Infinity|NaN/g, (token) => (token[0] === '"' ? token : `"${token}"`))
      : text;
    return JSON.parse(valid);
  } catch (error) {
    throw collector.error(
      `this is not valid JSON, or the file is truncated: ${messageOf(error).slice(0, 80)}. One object on each line is expected.`,
    );
  }
}

async function eachRecord(
  source: Source,
  collector: Collector,
  visit: (cells: Map<string, unknown>) => void,
): Promise<void> {
  function take(record: unknown): void {
    if (typeof record !== 'object' || record === null || Array.isArray(record))
      throw collector.error('a record must be a JSON object.');
    visit(flatten(record));
  }
  function takeLine(line: string): void {
    collector.position++;
    if (!/^\s*($|#|\/\/)/.test(line)) take(parse(line, collector));
  }

  let pending = '';
  let isArray: boolean | undefined;
  collector.position = 0;
  for await (const text of textOf(source, collector)) {
    isArray ??= text.trimStart().startsWith('[');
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
  if (!isArray) return takeLine(pending);
  collector.unit = 'record';
  for (const record of parse(pending, collector) as unknown[]) {
    collector.position++;
    take(record);
  }
}

export async function readJsonLines(source: Source, collector: Collector): Promise<void> {
  const { reopen } = source;
  const bytes = reopen ? undefined : await wholeFile(source);
  async function* pieces(whole: Buffer): AsyncGenerator<Buffer> {
    for (let start = 0; start < whole.length; start += 1 << 16) yield whole.subarray(start, start + (1 << 16));
  }
  const again = async (): Promise<Source> =>
    bytes ? { ...source, chunks: pieces(bytes) } : openSource(reopen as string, collector.request.signal);

  const names = new Set<string>();
  let rows = 0;
  await eachRecord(bytes ? await again() : source, collector, (cells) => {
    rows++;
    if (names.size <= LIMITS.columns) for (const name of cells.keys()) names.add(name);
  });
  const header = [...names];
  const slots = collector.begin(header.map((name) => name.trim()));
  collector.reserve(rows);
  await eachRecord(await again(), collector, (cells) => {
    collector.reserve(1);
    for (const { position, builder } of slots) builder.setValue(collector.rows, cells.get(header[position]));
    collector.rows++;
  });
}
