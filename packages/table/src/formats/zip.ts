// A zip archive gives the bytes of one table. Nothing is written to disk, so the paths in it do not matter.
import { Readable } from 'node:stream';
import zlib from 'node:zlib';
import { counted, errorMessage, InputError, listed, quote } from '@forestep/core';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import type { Collector } from '../collector.js';
import { checkUnpackedSize, type Source, wholeFile, withHead, withoutGzip } from '../source.js';

const MOST_ENTRIES = 100_000;
const HIDDEN = /(^|\/)(__MACOSX\/|\.[^./]|(thumbs\.db|desktop\.ini)$)|\/$/i;
/** What publishers pack beside a table: pages, pictures, code, and texts that describe it. */
const PAPERS =
  /\.(html?|xml|xsd|pdf|docx?|rtf|md|names|png|jpe?g|svg|css|py|r|md5|sha\d*)$|(^|\/)(\w*read_?me|licen[cs]e|copying|citation|terms|meta_?dat(a|en))[^/]*$|[_-]meta_?data\.\w+$/i;

interface Packed {
  name: string;
  entry: Entry;
}

async function listEntries(zip: ZipFile, source: string): Promise<Packed[]> {
  if (zip.entryCount > MOST_ENTRIES)
    throw new InputError(`${source} holds more than the limit of ${counted(MOST_ENTRIES, 'file')}.`);
  const all: Packed[] = [];
  for await (const entry of zip.eachEntry()) {
    const { generalPurposeBitFlag, fileNameRaw, extraFields } = entry;
    all.push({ name: yauzl.getFileNameLowLevel(generalPurposeBitFlag, fileNameRaw, extraFields, false), entry });
  }
  return all.filter(({ name }) => !HIDDEN.test(name));
}

/** `isNamed` says that --sheet chose the file, and so does not choose a sheet of it. */
function chooseEntry(all: Packed[], { file, request, warnings }: Collector): Packed & { isNamed: boolean } {
  const wanted = request.sheet?.trim().toLowerCase();
  const fitting = (fits: (name: string) => boolean): Packed[] => all.filter(({ name }) => fits(name.toLowerCase()));
  const [named] = [
    fitting((name) => name === wanted),
    fitting((name) => name.endsWith(`/${wanted}`)),
    fitting((name) => Boolean(wanted?.endsWith('*')) && name.startsWith(String(wanted).slice(0, -1))),
  ].filter(({ length }) => length === 1);
  if (named) return { ...named[0], isNamed: true };
  const tables = all.length === 1 ? all : all.filter(({ name }) => !PAPERS.test(name));
  const names = (some: Packed[]): string =>
    listed(
      some.map(({ name }) => quote(name)),
      12,
    );
  if (tables.length === 0)
    throw new InputError(
      `${file} is a zip archive without a table${all.length > 0 ? `. It holds ${names(all)}, and --sheet picks one` : ''}.`,
    );
  if (wanted !== undefined && !(tables.length === 1 && /\.xls[xm]$/i.test(tables[0].name)))
    throw new InputError(`--sheet: ${file} has no single file ${quote(wanted)}. It holds ${names(tables)}.`);
  if (tables.length > 1)
    throw new InputError(`${file} is a zip archive of several tables: ${names(tables)}. Pick one with --sheet NAME.`);
  if (all.length > 1)
    warnings.push(
      `${file} holds ${counted(all.length, 'file')}, and ${quote(tables[0].name)} is read. --sheet picks another.`,
    );
  return { ...tables[0], isNamed: false };
}

function describeDamage(name: string, error: unknown): InputError {
  return error instanceof InputError
    ? error
    : new InputError(
        `${name} is a truncated or damaged zip or xlsx file: ${errorMessage(error).split('\n')[0].replace(/\.$/, '')}.`,
      );
}

/** The library stops a file that grows past its stated size, which has been checked against the limit. */
async function* unpack(zip: ZipFile, entry: Entry, { file, request }: Collector): AsyncGenerator<Buffer> {
  let sum = 0;
  try {
    for await (const chunk of await zip.openReadStreamPromise(entry)) {
      if (request.signal?.aborted) break;
      // Node has had this checksum since 20.15.
      sum = zlib.crc32?.(chunk, sum) ?? entry.crc32;
      yield chunk;
    }
    if (sum !== entry.crc32 && !request.signal?.aborted) throw new Error('its checksum is wrong');
  } catch (error) {
    throw describeDamage(file, error);
  }
  request.signal?.throwIfAborted();
}

/** Calls `read` with the table in the archive. A workbook is an archive too, and is its own table. */
export async function openZip(
  source: Source,
  collector: Collector,
  read: (table: Source, how: { isWorkbook?: boolean; isNamed?: boolean }) => Promise<void>,
): Promise<void> {
  const bytes = source.file ? undefined : await wholeFile(source);
  const options = { lazyEntries: true, autoClose: false, decodeStrings: false };
  const refuse = (error: unknown): never => {
    throw describeDamage(source.name, error);
  };
  const zip = await (bytes
    ? yauzl.fromBufferPromise(bytes, options)
    : yauzl.openPromise(source.file?.path as string, options)
  ).catch(refuse);
  try {
    const all = await listEntries(zip, source.name).catch(refuse);
    if (all.some(({ name }) => name === 'xl/workbook.xml'))
      return await read(bytes ? { ...source, chunks: Readable.from([bytes]) } : source, { isWorkbook: true });
    if (all.some(({ name }) => name === '[Content_Types].xml'))
      throw new InputError(`${source.name} is an Office file, but not an xlsx workbook. Save it as xlsx or CSV.`);
    const { name, entry, isNamed } = chooseEntry(all, collector);
    if (entry.isEncrypted() || ![0, 8].includes(entry.compressionMethod))
      throw new InputError(
        `${source.name} ${entry.isEncrypted() ? 'has a password' : 'is packed by another method than deflate'}. Unpack it first.`,
      );
    const packed = Math.min(entry.compressedSize, bytes?.length ?? source.file?.size ?? 0);
    checkUnpackedSize(source.name, packed, entry.uncompressedSize);
    const table = await withoutGzip(await withHead(`${name} in ${source.name}`, unpack(zip, entry, collector)), packed);
    await read(table, { isNamed }).finally(table.close);
  } finally {
    zip.close();
  }
}
