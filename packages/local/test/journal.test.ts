import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch } from '../../../test/support/files.js';
import { Journal } from '../src/journal.js';

function journalWith(...ids) {
  const path = scratch('journal.log');
  const journal = new Journal(path);
  for (const id of ids) journal.record(0, id, 0.1 + 0.2);
  journal.close();
  return path;
}

test('a torn last line is dropped, and writing goes on after it', () => {
  const path = journalWith('a');
  appendFileSync(path, '1234abcd [0,"b",0.');
  const resumed = new Journal(path);
  resumed.record(0, 'c', 2);
  resumed.close();
  expect([...new Journal(path).take(0)]).toEqual([
    ['a', 0.1 + 0.2],
    ['c', 2],
  ]);
});

test('a changed digit is noticed, and the file is left as it is', () => {
  const path = journalWith('a', 'b');
  const damaged = readFileSync(path, 'utf8').replace('0.3', '0.4');
  writeFileSync(path, damaged);
  expect(() => new Journal(path)).toThrow(/damaged on line 2/);
  expect(readFileSync(path, 'utf8')).toBe(damaged);
});
