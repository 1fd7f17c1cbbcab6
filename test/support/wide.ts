// The wide real tables of FORESTEP_DATA, each cut into training and test rows in several ways.
import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { Random } from '@forestep/core';
import { sequence } from '@forestep/forest';
import Papa from 'papaparse';
import { fileWith } from './files.js';
import { shared } from './shared.js';

const rowsOf = (name, part) =>
  Papa.parse(String(gunzipSync(readFileSync(shared(`wide/${name}.${part}.csv.gz`)))).trim()).data;

export const wideNames = () =>
  readdirSync(shared('wide'))
    .filter((file) => file.endsWith('.train.csv.gz'))
    .map((file) => file.replace('.train.csv.gz', ''));

/** Split 0 is the given one. Any other holds out as many rows at random, or with dates a stretch that starts at random. */
export function splitWide(name, split) {
  const [header, ...given] = rowsOf(name, 'train');
  let rows = [...given, ...rowsOf(name, 'test').slice(1)];
  const date = header.indexOf('date');
  const random = new Random('wide', name, split);
  if (split > 0 && date < 0) rows = Array.from(random.shuffle(sequence(rows.length)), (at) => rows[at]);
  else if (split > 0) {
    rows.sort((a, b) => a[date].localeCompare(b[date]));
    const held = rows.splice(random.below(given.length), rows.length - given.length);
    rows.push(...held);
  }
  const [train, test] = [rows.slice(0, given.length), rows.slice(given.length)];
  const write = (own) => fileWith(`${Papa.unparse([header, ...own], { newline: '\n' })}\n`);
  return {
    name,
    train: write(train),
    test: write(test),
    time: date < 0 ? undefined : 'date',
    observed: test.map((row) => Number(row[header.indexOf('y')])),
    names: header.filter((own) => own !== 'y' && own !== 'date'),
  };
}
