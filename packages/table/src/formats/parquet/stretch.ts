// Some rows of a catalogue, as data that `readTable` takes.
import { InputError, Random, sum } from '@forestep/core';
import type { Leave } from '@forestep/sources';
import type { AsyncBuffer } from 'hyparquet';
import type { Collector } from '../../collector.js';
import { HeldData } from '../../held.js';
import type { ReadRequest } from '../../options.js';
import { explainDamage } from '../../read.js';
import { listSent, type Portion } from '../../stretches.js';
import { readFooter } from './footer.js';
import { beginFile, countRows, listTests, narrowSpan, type OpenFile, openStored, readSpan, type Span } from './read.js';

export interface Reach extends Leave {
  /** Returns bytes that were sent, by their hash. */
  sent?(hash: string): Uint8Array;
}

function openSent(portion: Portion, { sent }: Reach): AsyncBuffer {
  const { size } = portion.file;
  return {
    byteLength: size,
    slice(start, end = size) {
      const bytes = new Uint8Array(end - start);
      let filled = 0;
      for (const [first, hash] of listSent(portion)) {
        const own = (sent as Required<Reach>['sent'])(hash).subarray(
          Math.max(0, start - first),
          Math.max(0, end - first),
        );
        if (own.length > 0) bytes.set(own, Math.max(0, first - start));
        filled += own.length;
      }
      if (filled < bytes.length) throw new Error('some of its bytes were not sent');
      return bytes.buffer;
    },
  };
}

export async function openPortion(portion: Portion, reach: Reach): Promise<OpenFile> {
  const { file, footer: known } = portion;
  const bytes = portion.sent ? openSent(portion, reach) : openStored(file, reach);
  const footer = await readFooter(bytes, file.path, known.start);
  if (footer.hash !== known.hash) throw new InputError(`${file.path} has changed since it was first read.`);
  return { bytes, footer };
}

type Opened = { file: OpenFile; spans: Span[] };

async function openNarrowed(portion: Portion, reach: Reach, request: ReadRequest): Promise<Opened> {
  const file = await openPortion(portion, reach);
  const [tests, spans]: [ReturnType<typeof listTests>, Span[]] = [listTests(file.footer, request), []];
  for (const [from, to] of portion.spans) spans.push(await narrowSpan(file, { from, to }, tests));
  return { file, spans };
}

function onPortion<Value>({ file }: Portion, request: ReadRequest, work: () => Promise<Value>): Promise<Value> {
  return explainDamage(file.path, 'parquet', request, work);
}

async function readPortion(portion: Portion, { file, spans }: Opened, collector: Collector): Promise<void> {
  Object.assign(collector, { file: portion.name, folderKeys: portion.keys });
  collector.guesses.format = 'parquet';
  const begun = await beginFile(file, collector);
  for (const span of spans) await readSpan(file, collector, begun, span);
}

/** A stretch may be read again and again, a few columns at a time, with the same --where. */
export class ParquetStretch extends HeldData {
  private readonly opened: Opened[] = [];

  constructor(
    private readonly portions: Portion[],
    private readonly reach: Reach,
  ) {
    super();
  }

  async readInto(collector: Collector): Promise<void> {
    const { portions, opened, reach } = this;
    const { request } = collector;
    for (const portion of portions.slice(opened.length))
      opened.push(await onPortion(portion, request, () => openNarrowed(portion, reach, request)));
    collector.expect(sum(opened.flatMap(({ spans }) => spans.map(countRows))));
    for (const [at, portion] of portions.entries())
      await onPortion(portion, request, () => readPortion(portion, opened[at], collector));
  }
}

/** At most so many of a table's rows, each with the same chance. Only a stretch's pages are held at a time. */
export class ParquetSample extends HeldData {
  /** Once it is read, the rows that it was drawn from. */
  all = 0;

  constructor(
    private readonly portions: Portion[],
    private readonly draw: { rows: number; seed: number },
  ) {
    super();
  }

  async readInto(collector: Collector): Promise<void> {
    const { portions, draw } = this;
    const { request } = collector;
    const open = (portion: Portion): Promise<Opened> =>
      onPortion(portion, request, () => openNarrowed(portion, { access: 'all', signal: request.signal }, request));
    this.all = 0;
    for (const portion of portions) this.all += sum((await open(portion)).spans.map(countRows));
    const random = new Random(draw.seed, 'rows of a large table');
    let [left, wanted] = [this.all, Math.min(this.all, draw.rows)];
    collector.expect(wanted);
    function thin(span: Span): Span {
      const picked: number[] = [];
      for (let at = 0, rows = countRows(span); at < rows; at++) {
        if (random.below(left--) >= wanted) continue;
        picked.push(span.picked?.[at] ?? span.from + at);
        wanted--;
      }
      return { ...span, picked: Uint32Array.from(picked) };
    }
    for (const portion of portions) {
      const { file, spans } = await open(portion);
      await onPortion(portion, request, () => readPortion(portion, { file, spans: spans.map(thin) }, collector));
    }
  }
}
