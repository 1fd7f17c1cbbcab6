// The sparse text of LIBSVM: on each line a label, and then number:value for each cell that is not 0.
import { counted, InputError, quote } from '@forestep/core';
import type { Collector } from '../collector.js';
import { LIMITS } from '../limits.js';
import { type Source, wholeFile } from '../source.js';

const CELL = /^(qid|\d+):([^:]+)$/;

/** Calls `visit` with each row's cells, by the names label, qid, and x with the number. */
function eachRow(bytes: Buffer, collector: Collector, visit: (cells: Map<string, string>) => void): void {
  collector.position = 0;
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    end = bytes.indexOf('\n', start) + 1 || bytes.length;
    collector.position++;
    const [label, ...pairs] = bytes.toString('utf8', start, end).replace(/#.*/s, '').trim().split(/\s+/);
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
  const bytes = await wholeFile(source);
  // A model's column that these rows never name is 0 in all of them.
  const found = new Set(collector.request.expected?.names.filter((name) => /^x\d+$/.test(name)));
  let rows = 0;
  eachRow(bytes, collector, (cells) => {
    rows++;
    for (const name of cells.keys()) found.add(name);
    if (found.size > LIMITS.columns)
      throw new InputError(`${source.name} has more than the limit of ${counted(LIMITS.columns, 'column')}.`);
  });
  const names = [...found].sort(new Intl.Collator('en', { numeric: true }).compare);
  collector.absentCell = 0;
  const slots = collector.begin(names);
  collector.reserve(rows);
  eachRow(bytes, collector, (cells) => {
    for (const { position, builder } of slots) builder.setText(collector.rows, cells.get(names[position]) ?? '0');
    collector.rows++;
  });
}
