// Reads a few columns of one row group at a time, so memory holds little besides the finished columns.
import { distinct, range, sum } from '@forestep/core';
import { readRange, type StoredFile } from '@forestep/sources';
import { type AsyncBuffer, type DecodedArray, parquetRead } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { ColumnBuilder } from '../../cells/builder.js';
import type { Collector, Slot } from '../../collector.js';
import { listStoredTests, type StoredTest } from '../../conditions.js';
import type { ReadRequest } from '../../options.js';
import { type Source, wholeFile } from '../../source.js';
import { beginFields, type Field, spreadField } from '../fields.js';
import { listColumns } from './columns.js';
import { type Chunk, type Footer, listChunks, readFooter } from './footer.js';

export interface OpenFile {
  bytes: AsyncBuffer;
  footer: Footer;
}

/** Rows of one row group: those of a span, or the `picked` ones among them. All are counted from the file's first. */
export interface Span {
  from: number;
  to: number;
  picked?: Uint32Array;
}

/** So many cells are fetched together. More hide a store's delay better, and are all held at once. */
const CELLS_AT_ONCE = 8e6;

export function openStored(file: StoredFile, leave: Parameters<typeof readRange>[3]): AsyncBuffer {
  return { byteLength: file.size, slice: (start, end = file.size) => readRange(file, start, end, leave) };
}

/** A page's cells, and the row of the first. */
type Page = { cells: DecodedArray; first: number };

async function readPages({ bytes, footer }: OpenFile, columns: string[], span: Span): Promise<Map<string, Page[]>> {
  const pages = new Map(columns.map((name): [string, Page[]] => [name, []]));
  if (columns.length === 0) return pages;
  await parquetRead({
    ...{ file: bytes, metadata: footer.metadata, compressors, columns, rowStart: span.from, rowEnd: span.to },
    onChunk: ({ columnName, columnData, rowStart }) =>
      pages.get(columnName)?.push({ cells: columnData, first: rowStart }),
  });
  for (const [name, own] of pages) {
    const rows = own.map(({ cells, first }) => Math.min(span.to, first + cells.length) - Math.max(span.from, first));
    if (sum(rows.map((count) => Math.max(0, count))) !== span.to - span.from)
      throw new Error(`column ${name} lacks rows`);
  }
  return pages;
}

/** Calls `visit` with each of the span's cells, its row in the file, and its place among them. */
function visitCells(pages: Page[], span: Span, visit: (cell: unknown, row: number, place: number) => void): void {
  const { from, to, picked } = span;
  let place = 0;
  for (const { cells, first } of pages) {
    const end = Math.min(to, first + cells.length);
    if (picked) for (; picked[place] < end; place++) visit(cells[picked[place] - first], picked[place], place);
    else for (let row = Math.max(from, first); row < end; row++) visit(cells[row - first], row, place++);
  }
}

export function mayPass(chunks: Map<string, Chunk>, tests: [string, StoredTest][]): boolean {
  return tests.every(([name, test]) => {
    const { extremes, isEmpty } = chunks.get(name) ?? {};
    return !isEmpty && (!extremes || test(...extremes));
  });
}

/** Returns the tests of --where on the columns whose stored cells are what is read, by their stored names. */
export function listTests(footer: Footer, request: ReadRequest): [string, StoredTest][] {
  const plain = request.where
    ? listColumns(footer, request).stored.filter(({ hasTrueExtremes }) => hasTrueExtremes)
    : [];
  const stored = new Map(plain.map(({ name, stored }) => [name, stored]));
  return listStoredTests([...stored.keys()], request).map(([name, test]) => [stored.get(name) as string, test]);
}

/** Returns the span without the rows whose stored cells --where rules out. */
export async function narrowSpan(file: OpenFile, span: Span, tests: [string, StoredTest][]): Promise<Span> {
  if (tests.length === 0) return span;
  const pages = await readPages(file, distinct(tests.map(([name]) => name)), span);
  const isOut = new Uint8Array(span.to - span.from);
  for (const [name, test] of tests) {
    let last: { cell: unknown; passes: boolean } | undefined;
    visitCells(pages.get(name) as Page[], span, (cell, _, place) => {
      if (!last || last.cell !== cell) last = { cell, passes: test(cell ?? null, cell ?? null) };
      if (!last.passes) isOut[place] = 1;
    });
  }
  const all = Uint32Array.from(isOut, (_, place) => span.from + place);
  return isOut.includes(1) ? { ...span, picked: all.filter((_, place) => !isOut[place]) } : span;
}

export function countRows({ from, to, picked }: Span): number {
  return picked?.length ?? to - from;
}

/** The longest list of a column says how many columns its members make. */
async function countMembers(file: OpenFile, name: string): Promise<number> {
  let members = 0;
  for (const [from, to] of file.footer.groups.filter(([from, to]) => to > from))
    visitCells((await readPages(file, [name], { from, to })).get(name) as Page[], { from, to }, (list) => {
      members = Math.max(members, (list as unknown[] | null)?.length ?? 0);
    });
  return members;
}

/** Starts the file in the collector. Returns its fields, and the slots of those that were chosen. */
export async function beginFile(file: OpenFile, collector: Collector): Promise<{ fields: Field[]; slots: Slot[] }> {
  const { stored, implied, unread } = listColumns(file.footer, collector.request, collector.folderKeys);
  const spread: Field[][] = [];
  for (const column of stored)
    spread.push(spreadField(column, column.isList ? await countMembers(file, column.stored) : 0));
  for (const [name, type] of unread) collector.unread.set(name, type);
  const fields = [...spread.flat(), ...implied];
  return { fields, slots: beginFields(collector, fields) };
}

function fillSlot(collector: Collector, { builder }: Slot, { read }: Field, pages: Page[], span: Span): void {
  const set = (cell: unknown, row: number, place: number): void => {
    collector.position = row + 1;
    builder.setTyped(collector.rows + place, read ? read(cell, row) : cell);
  };
  if (read || span.picked || !(builder instanceof ColumnBuilder)) {
    visitCells(pages, span, set);
    return;
  }
  for (const page of pages) {
    const from = Math.max(span.from, page.first);
    const cells = ArrayBuffer.isView(page.cells) && page.cells.subarray(from - page.first, span.to - page.first);
    if (!cells || !builder.setNumbers(collector.rows + from - span.from, cells))
      visitCells([page], span, (cell, row) => set(cell, row, row - span.from));
  }
}

/** Adds a span's cells to the slots. */
export async function readSpan(
  file: OpenFile,
  collector: Collector,
  { fields, slots }: { fields: Field[]; slots: Slot[] },
  span: Span,
): Promise<void> {
  if (countRows(span) === 0) return;
  const stored = distinct(slots.map(({ position }) => fields[position].stored));
  const atOnce = Math.ceil(CELLS_AT_ONCE / (span.to - span.from));
  for (const batch of range(Math.max(1, Math.ceil(stored.length / atOnce)))) {
    collector.request.signal?.throwIfAborted();
    const pages = await readPages(file, stored.slice(batch * atOnce, (batch + 1) * atOnce), span);
    // A folder's key or a range index is in no page.
    const blank = [{ cells: { length: span.to - span.from } as unknown[], first: span.from }];
    for (const slot of slots) {
      const field = fields[slot.position];
      const own = field.stored === undefined ? batch === 0 && blank : pages.get(field.stored);
      if (own) fillSlot(collector, slot, field, own, span);
    }
  }
  collector.rows += countRows(span);
}

export async function readParquet(source: Source, collector: Collector): Promise<void> {
  const { request } = collector;
  const bytes = source.stored
    ? openStored(source.stored, { access: 'all', signal: request.signal })
    : new Uint8Array(await wholeFile(source)).buffer;
  const footer = await readFooter(bytes, source.name);
  const [file, tests] = [{ bytes, footer }, listTests(footer, request)];
  const columns = tests.length > 0 ? listColumns(footer, request).stored : [];
  const begun = await beginFile(file, collector);
  const spans: Span[] = [];
  for (const [group, [from, to]] of footer.groups.entries())
    if (to > from && (tests.length === 0 || mayPass(listChunks(footer, group, columns), tests)))
      spans.push(await narrowSpan(file, { from, to }, tests));
  collector.reserve(sum(spans.map(countRows)));
  for (const span of spans) await readSpan(file, collector, begun, span);
}
