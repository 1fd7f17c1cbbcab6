// A catalogue is what the footers say of a table of Parquet files: enough to divide it, and to know its columns' extremes.
import { createHash } from 'node:crypto';
import { counted, InputError, inBatches, listed } from '@forestep/core';
import { isInStore, type Part, type StoredFile } from '@forestep/sources';
import { Collector } from '../../collector.js';
import { describeNoRows } from '../../conditions.js';
import { LIMITS } from '../../limits.js';
import { knownNames, uniqueNames } from '../../names.js';
import type { ReadRequest } from '../../options.js';
import { checkOptions, explainDamage } from '../../read.js';
import { countStoredRows, type Portion } from '../../stretches.js';
import { listColumns } from './columns.js';
import { type Chunk, type Footer, listChunks, MAGIC, readFooter } from './footer.js';
import { listTests, mayPass, openStored } from './read.js';

export interface Catalogued {
  /** Whether every file has plain numbers there, and gives their extremes. */
  isPlain: boolean;
  isList: boolean;
  /** The lowest of the row groups' least cells, and the highest of their greatest. */
  lows: unknown[];
  highs: unknown[];
  bytes: number;
}

export interface Catalogue {
  /** What messages call the table. */
  source: string;
  /** The columns of all files, with the folders' keys. */
  names: string[];
  /** What is to be said of the columns that some files lack. */
  warnings: string[];
  columns: Map<string, Catalogued>;
  /** Each file's row groups that --where may keep rows of. */
  portions: Portion[];
  /** For each portion, its cell in those of the `watched` columns and of the keys in which all its rows are the same. */
  constants: Map<string, unknown>[];
  rows: number;
  /** A hash of the footers and keys. It is the same wherever the files lie. */
  hash: string;
  isInStore: boolean;
}

/** More hide a store's delay better, and hold more footers in memory. */
const FOOTERS_AT_ONCE = 32;
/** A column may have a few codes for a gap beyond its true values. */
export const EXTREMES_KEPT = 4;

/** Returns the table's names for a file's stored columns. */
export function nameColumns(stored: { name: string }[]): string[] {
  return uniqueNames(stored.map(({ name }) => name.normalize('NFC'))).names;
}

function keepExtreme(kept: unknown[], cell: unknown, way: 1 | -1): void {
  const compare = (a: unknown, b: unknown): number =>
    way * (Number((a as number) > (b as number)) - Number((a as number) < (b as number)));
  if (kept.some((own) => compare(own, cell) === 0)) return;
  kept.push(cell);
  kept.sort(compare).splice(EXTREMES_KEPT);
}

function findConstant(chunks: (Chunk | undefined)[]): unknown {
  const cells = chunks.flatMap((chunk) => (chunk?.isFull && chunk.extremes) || [undefined]);
  return cells.every((cell) => cell?.valueOf() === cells[0]?.valueOf()) ? cells[0] : undefined;
}

/** Returns the file's columns, if it has given the catalogue a portion. */
function addFile(
  catalogue: Catalogue,
  part: Part,
  footer: Footer,
  collector: Collector,
  watched: string[],
): string[] | undefined {
  const { stored, implied } = listColumns(footer, collector.request, part.keys);
  const header = [...stored, ...implied];
  collector.file = part.name;
  collector.begin(header.map(({ name }) => name));
  const names = nameColumns(header);
  const keys = part.keys.filter(([name]) => implied.some((field) => field.name === name && !field.isNamedIndex));
  const tests = listTests(footer, collector.request);
  const groups = footer.groups
    .map((span, group) => ({ span, chunks: listChunks(footer, group, stored) }))
    .filter(({ span: [from, to], chunks }) => to > from && mayPass(chunks, tests));
  if (groups.length === 0) return undefined;

  const constants = new Map<string, unknown>(
    keys.map(([, cell], at) => [names[names.length - keys.length + at], cell]),
  );
  const wanted = knownNames(names, watched);
  for (const [at, { stored: name, isNumeric, isCategory, isList }] of stored.entries()) {
    const known = catalogue.columns.get(names[at]) ?? { isPlain: true, isList, lows: [], highs: [], bytes: 0 };
    catalogue.columns.set(names[at], known);
    const own = groups.map(({ chunks }) => chunks.get(name));
    for (const { start = 0, end = 0, extremes, isEmpty } of own.map((chunk): Partial<Chunk> => chunk ?? {})) {
      known.bytes += end - start;
      known.isPlain &&= isNumeric && !isCategory && (isEmpty || extremes !== undefined);
      if (extremes) keepExtreme(known.lows, extremes[0], 1);
      if (extremes) keepExtreme(known.highs, extremes[1], -1);
    }
    const constant = wanted.includes(names[at]) ? findConstant(own) : undefined;
    if (constant !== undefined) constants.set(names[at], constant);
  }
  const { hash, start } = footer;
  const spans = groups.map(({ span }) => span);
  catalogue.portions.push({ file: part.file as StoredFile, name: part.name, keys, footer: { hash, start }, spans });
  catalogue.constants.push(constants);
  return names;
}

/** Returns undefined for a file of another format. One that is cut short still begins as Parquet does, or is empty. */
function findFooter({ file, path }: Part, request: ReadRequest): Promise<Footer | undefined> {
  const bytes = openStored(file as StoredFile, { access: 'all', signal: request.signal });
  return explainDamage(path, 'parquet', request, () =>
    readFooter(bytes, path).catch(async (error: unknown) => {
      if (error instanceof InputError) throw error;
      const head = Buffer.from(await bytes.slice(0, Math.min(bytes.byteLength, MAGIC.length))).toString('latin1');
      if (MAGIC.startsWith(head)) throw error;
      return undefined;
    }),
  );
}

/** Returns undefined unless all parts are Parquet files. */
export async function readCatalogue(
  paths: readonly string[],
  parts: Part[],
  request: ReadRequest,
  watched: string[] = [],
): Promise<Catalogue | undefined> {
  const source = listed(paths, 3);
  const empty = { names: [], warnings: [], columns: new Map(), portions: [], constants: [], rows: 0, hash: '' };
  const catalogue: Catalogue = { source, ...empty, isInStore: paths.every(isInStore) };
  const collector = new Collector({ ...request, choose: () => [], copy: undefined });
  /** The portions that have each set of columns. Most tables have one such set. */
  const alike = new Map<string, Portion[]>();
  for (const [batch, own] of inBatches(parts, FOOTERS_AT_ONCE).entries()) {
    for (const [at, footer] of (await Promise.all(own.map((part) => findFooter(part, request)))).entries()) {
      if (!footer) return undefined;
      collector.filesLeft = parts.length - batch * FOOTERS_AT_ONCE - at - 1;
      const names = addFile(catalogue, own[at], footer, collector, watched);
      const [key, portion] = [JSON.stringify(names), catalogue.portions.at(-1) as Portion];
      if (names && !alike.get(key)?.push(portion)) alike.set(key, [portion]);
    }
  }
  const { names } = collector.stack;
  // A column that a file lacks is like a folder's key without a value, so every stretch has the same columns.
  for (const [key, portions] of alike) {
    const own = new Set<string>(JSON.parse(key));
    const lacked = names.filter((name) => !own.has(name) && !catalogue.columns.get(name)?.isList);
    for (const portion of portions)
      portion.keys = [...portion.keys, ...lacked.map((name): [string, null] => [name, null])];
  }
  checkOptions(request, 'parquet', source);
  const rows = countStoredRows(catalogue.portions);
  if (rows === 0 && request.where) throw describeNoRows(source);
  if (rows > LIMITS.rowsInPlace)
    throw new InputError(
      `${source} has more than the limit of ${counted(LIMITS.rowsInPlace, 'row')}. Keep fewer with --where.`,
    );
  const hash = createHash('sha256');
  for (const { keys, footer, spans } of catalogue.portions) hash.update(JSON.stringify([keys, footer.hash, spans]));
  return { ...catalogue, names, warnings: collector.stack.listWarnings(), rows, hash: hash.digest('hex').slice(0, 32) };
}
