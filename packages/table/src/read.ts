import { errorMessage, InputError, listed, toFlag } from '@forestep/core';
import { Collector } from './collector.js';
import { describeNoRows, keepRows, parseConditions } from './conditions.js';
import { detectFormat, isZip } from './formats/detect.js';
import { HeldData } from './held.js';
import { describeNesting } from './limits.js';
import { type DataInMemory, readMemory, readTyped } from './memory.js';
import { knownNames } from './names.js';
import type { ReadOptions, ReadRequest } from './options.js';
import { listWantedParts } from './parts.js';
import { openSource, type Source } from './source.js';
import { spreadMembers } from './spreading.js';
import type { Table } from './table.js';
import { readText } from './text/read.js';
import { TypedColumns } from './typed.js';

/** A path, folder, pattern or address in S3; "-" for standard input; several paths to be stacked; or data in memory. */
export type Data = string | readonly string[] | DataInMemory;

export function listPaths(data: Data | TypedColumns): readonly string[] | undefined {
  if (typeof data === 'string') return [data];
  return Array.isArray(data) && typeof data[0] === 'string' ? data : undefined;
}

type Reader = (source: Source, collector: Collector) => Promise<void>;

/** The libraries of the other formats are loaded only when needed. */
const READERS = {
  jsonl: async (): Promise<Reader> => (await import('./formats/jsonl.js')).readJsonLines,
  parquet: async (): Promise<Reader> => (await import('./formats/parquet/read.js')).readParquet,
  arrow: async (): Promise<Reader> => (await import('./formats/arrow.js')).readArrow,
  xlsx: async (): Promise<Reader> => (await import('./formats/xlsx/read.js')).readXlsx,
  libsvm: async (): Promise<Reader> => (await import('./formats/libsvm.js')).readLibsvm,
  netcdf: async (): Promise<Reader> => (await import('./formats/netcdf/read.js')).readNetcdf,
};

/** Only some formats take these options. */
const TAKEN_BY: Partial<Record<keyof ReadOptions, string[]>> = {
  encoding: ['text', 'jsonl', 'libsvm'],
  delimiter: ['text'],
  decimal: ['text', 'xlsx'],
  headerLine: ['text', 'xlsx'],
  dataLine: ['text', 'xlsx'],
  sheet: ['xlsx'],
};

export function checkOptions(request: ReadRequest, format: string, source: string): void {
  for (const [name, formats] of Object.entries(TAKEN_BY)) {
    if (request[name as keyof ReadOptions] === undefined || formats.includes(format)) continue;
    throw new InputError(`${toFlag(name)} is for ${listed(formats)} files, and cannot apply to ${source} (${format}).`);
  }
}

async function readAs(format: keyof typeof READERS | 'text', source: Source, collector: Collector): Promise<void> {
  collector.guesses.format = format;
  if (format === 'text') return readText(source, collector);
  const read = await READERS[format]();
  await explainDamage(source.name, format, collector.request, () => read(source, collector));
}

/** Turns whatever a format's library throws into an error that names the file. */
export function explainDamage<Value>(
  name: string,
  format: string,
  { signal }: ReadRequest,
  read: () => Promise<Value>,
): Promise<Value> {
  return read().catch((error: unknown) => {
    if (error instanceof InputError || signal?.aborted) throw error;
    if (/call stack/.test(errorMessage(error))) throw describeNesting(name);
    throw new InputError(
      `${name} cannot be read as ${format}, and may be truncated or damaged: ${errorMessage(error).split('\n')[0].slice(0, 150)}`,
    );
  });
}

/** --format names what an archive holds, and an archive inside it can only be a workbook. */
async function readArchive(source: Source, collector: Collector): Promise<void> {
  const { openZip } = await import('./formats/zip.js');
  const { request } = collector;
  await openZip(source, collector, async (table, { isWorkbook, isNamed }) => {
    collector.file = table.name;
    const found = request.format ?? (isWorkbook ? 'xlsx' : detectFormat(table));
    const format = found === 'zip' ? 'xlsx' : found;
    collector.sheet = isNamed ? undefined : request.sheet;
    checkOptions({ ...request, sheet: collector.sheet }, format, table.name);
    await readAs(format, table, collector);
  });
}

async function readFile(source: Source, collector: Collector): Promise<void> {
  Object.assign(collector, { file: source.name, unit: 'line' });
  try {
    const { request } = collector;
    const format = request.format && !isZip(source) ? request.format : detectFormat(source);
    if (format === 'zip') return await readArchive(source, collector);
    checkOptions(request, format, source.name);
    await readAs(format, source, collector);
  } finally {
    await source.close();
  }
}

export async function readTable(data: Data | TypedColumns, request: ReadRequest = {}): Promise<Table> {
  if (!data) throw new InputError('The data must be a path, a list of paths, or columns in memory.');
  const [conditions, { choose }] = [parseConditions(request.where), request];
  const tested = conditions.map(({ column }) => column);
  const collector = new Collector({
    ...request,
    choose: choose && ((names) => [...choose(names), ...knownNames(names, tested)]),
  });
  const paths = listPaths(data);
  if (!paths) {
    checkOptions(request, 'in memory', 'the data');
    if (data instanceof HeldData) await data.readInto(collector);
    else if (data instanceof TypedColumns) readTyped(data, collector);
    else readMemory(data as DataInMemory, collector);
  }
  const parts = await listWantedParts(paths ?? [], request);
  for (const [at, { path, keys, file }] of parts.entries()) {
    Object.assign(collector, { folderKeys: keys, filesLeft: parts.length - at - 1 });
    await readFile(await openSource(path, request.signal, file), collector);
  }
  const [table, spread] = [keepRows(collector.finish(), conditions), collector.listSpread()];
  if (table.rows === 0 && conditions.length > 0 && !request.isStretch) throw describeNoRows(table.source);
  return spread.length > 0 ? spreadMembers(table, spread, request.expected?.names) : table;
}
