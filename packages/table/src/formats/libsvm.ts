// The sparse text of LIBSVM: on each line a label, and then number:value for each cell that is not 0.
import { counted, InputError, quote } from '@forestep/core';
import type { Collector } from '../collector.js';
import { LIMITS } from '../limits.js';
import { inChunks, type Source, wholeFile } from '../source.js';
import { decodeChunks } from '../text/decoding.js';

const CELL = /^(qid|\d+):([^:]+)$/;

async function readLines(source: Source, collector: Collector): Promise<string[]> {
  const lines = [''];
  for await (const text of decodeChunks({ ...source, chunks: inChunks(await wholeFile(source)) }, collector)) {
    const [first, ...others] = text.split('\n');
    lines[lines.length - 1] += first;
    for (const line of others) lines.push(line);
  }
  return lines;
}

/** Calls `visit` with each row's cells, by the names label, qid, and x with the number. */
function eachRow(lines: string[], collector: Collector, visit: (cells: Map<string, string>) => void): void {
  for (const [at, line] of lines.entries()) {
    collector.position = at + 1;
    const [label, ...pairs] = line.replace(/#.*/, '').trim().split(/\s+/);
    if (label === '') continue;
    const cells = new Map([['label', label]]);
    for (const pair of pairs) {
      const [, key, value] = CELL.exec(pair) ?? [];
      const name = key === 'qid' ? key : `x${Number(key)}`;
      if (key === undefined || cells.has(name))
        throw collector.error(`${quote(pair)} is no new number:value, as a LIBSVM file has after each label.`);
      cells.set(name, value);
    }
    visit(cells);
  }
}

export async function readLibsvm(source: Source, collector: Collector): Promise<void> {
  const lines = await readLines(source, collector);
  // A model's column that these rows never name is 0 in all of them.
  const found = new Set(collector.request.expected?.names.filter((name) => /^x\d+$/.test(name)));
  let rows = 0;
  eachRow(lines, collector, (cells) => {
    rows++;
    for (const name of cells.keys()) found.add(name);
    if (found.size > LIMITS.columns)
      throw new InputError(`${source.name} has more than the limit of ${counted(LIMITS.columns, 'column')}.`);
  });
  const names = [...found].sort(new Intl.Collator('en', { numeric: true }).compare);
  collector.absentCell = 0;
  const slots = collector.begin(names);
  collector.reserve(rows);
  eachRow(lines, collector, (cells) => {
    for (const { position, builder } of slots) builder.setText(collector.rows, cells.get(names[position]) ?? '0');
    collector.rows++;
  });
}
