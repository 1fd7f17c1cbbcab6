// Streams a delimited text table into columns.
import { counted, InputError } from '@forestep/core';
import type { Collector } from '../collector.js';
import { findLayout } from '../layout/expected.js';
import { RowReader } from '../layout/rows.js';
import { LIMITS } from '../limits.js';
import { peek, type Source } from '../source.js';
import { arffAsCsv, findArff } from './arff.js';
import { decodeChunks } from './decoding.js';
import { delimiterName, splitSample } from './delimiter.js';
import { chooseMarks } from './marks.js';
import { linesIn, parseRecords, SPACES } from './records.js';

const SAMPLE_CHARACTERS = 60_000;
const SAMPLE_LINES = 1000;
const TOO_LONG = `the row is longer than the limit of ${counted(LIMITS.rowCharacters, 'character')}.`;

/** Returns the whole lines at the start: enough to get past a preamble, also where lines are very long. */
async function takeSample(
  source: Source,
  collector: Collector,
): Promise<{ sample: string; texts: AsyncIterable<string> }> {
  const { headerLine = 0, dataLine = 0 } = collector.request;
  const reach = Math.max(headerLine, dataLine);
  let characters = 0;
  let lines = 0;
  const { first, ended, all } = await peek(decodeChunks(source, collector), (text) => {
    characters += text.length;
    lines += linesIn([text]) - 1;
    return (
      (characters >= SAMPLE_CHARACTERS && lines >= reach + (characters > 300_000 ? 8 : 150)) ||
      characters > LIMITS.rowCharacters
    );
  });
  const whole = first.join('').split('\n', reach + SAMPLE_LINES + 1);
  if (!ended || whole.length > reach + SAMPLE_LINES) whole.pop();
  if (whole.length === 0) throw new InputError(`${source.name}, line 1: ${TOO_LONG}`);
  return { sample: whole.join('\n'), texts: all };
}

async function* afterLines(texts: AsyncIterable<string>, lines: number): AsyncGenerator<string> {
  let left = lines;
  for await (const text of texts) {
    let start = 0;
    for (; left > 0 && text.includes('\n', start); left--) start = text.indexOf('\n', start) + 1;
    if (left === 0) yield text.slice(start);
  }
}

export async function readText(source: Source, collector: Collector): Promise<void> {
  const { sample, texts } = await takeSample(source, collector);
  const arff = findArff(sample, source.name);
  const { delimiter, rows } = splitSample(sample, arff ? { delimiter: ',' } : collector.request);
  for (const row of rows) row.isSplitAtBlanks = delimiter === SPACES;
  const layout = arff?.layout ?? findLayout(rows, source.name, collector.request);
  collector.declaredCategories = arff?.categories ?? [];
  collector.guesses.delimiter = delimiterName(delimiter);
  const reader = new RowReader(collector, layout, delimiter !== SPACES);
  reader.passOver(arff?.rows ?? rows);
  const body = rows.filter(({ line, isComment }) => line >= layout.dataLine && !isComment);
  chooseMarks(
    collector,
    reader.slots,
    body.slice(0, Math.max(10, 20_000 / layout.header.length)).map(({ cells }) => cells),
    delimiter,
  );
  collector.reserve(1, (1.5 * (source.file?.size ?? sample.length) * rows.length) / (sample.length + 1));

  const isOneColumnOfModel = collector.request.expected && layout.header.length === 1;
  let line = layout.dataLine;
  function take(text: string, isLast: boolean): string {
    // In a table of one column, pandas writes a gap as two quotes, which the parser cannot tell from a blank line.
    const marked = isOneColumnOfModel ? text.replace(/^""$/gm, ' ') : text;
    const { records, rest, badQuote } = parseRecords(arff ? arffAsCsv(marked) : marked, delimiter, isLast);
    const mayWrap = text.includes('"');
    for (const [index, record] of records.entries()) {
      collector.position = line;
      if (index === badQuote)
        throw collector.error(
          'a quote is not closed at the end of its cell. The file may be truncated; a quote inside a cell must be doubled.',
        );
      const lines = mayWrap ? linesIn(record) : 1;
      reader.take(record, lines);
      line += lines;
    }
    return rest;
  }

  let pending = '';
  let parseAt = 0;
  for await (const text of afterLines(texts, layout.dataLine - 1)) {
    pending += text;
    if (pending.length < parseAt) continue;
    pending = take(pending, false);
    // A long unfinished record is parsed again only when it has doubled, which keeps the time linear.
    parseAt = Math.min(2 * pending.length, LIMITS.rowCharacters + 1);
    if (pending.length <= LIMITS.rowCharacters) continue;
    collector.position = line;
    throw collector.error(pending.includes('\n') ? 'a quote opens here and is not closed.' : TOO_LONG);
  }
  const last = take(pending, false);
  if (last !== '') take(last, true);
  reader.finish(last !== '');
}
