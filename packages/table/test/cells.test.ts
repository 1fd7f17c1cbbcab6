// Times, codes for missing values, and the shapes of forecast archives.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from '@forestep/core';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { scratch } from '../../../test/support/files.js';
import { parseDate } from '../src/cells/dates.js';
import { cellText, isoDate, readTable, withTimeFromParts } from '../src/index.js';
import { read, tableOf, warningsOf } from './reading.js';

const csv = (header, make, count = 30) => `${header}\n${range(count).map(make).join('\n')}\n`;

test.each([
  ['20190304 5:00', '2019-03-04T05:00:00Z'],
  ['20190304:0510', '2019-03-04T05:10:00Z'],
  ['2019030405', '2019-03-04T05:00:00Z'],
  ['2019-03-04T05', '2019-03-04T05:00:00Z'],
  ['2019-03-04 24:00', '2019-03-05'],
  ['2019-03-04 05:00 CEST', '2019-03-04T03:00:00Z'],
  ['2019-03-04 11:30 pm', '2019-03-04T23:30:00Z'],
  ['04.03.2019 05:00 - 04.03.2019 06:00', '2019-03-04T05:00:00Z'],
])('%s is %s', (cell, time) => expect(isoDate(parseDate(cell, 'dmy'))).toBe(time));

test.each(['2019-03-04 24:59', '2019-03-04 23:00 am', '2019-02-30'])('%s is no time', (cell) =>
  expect(parseDate(cell, 'dmy')).toBeNaN(),
);

test.each([
  ['y,m,d', '2019,3,4', '2019-03-04'],
  ['y,m,d,h', '2019,3,4,24', '2019-03-05'],
  ['y,doy', '2019,63', '2019-03-04'],
  ['date,hour', '20190304,5', '2019-03-04T05:00:00Z'],
  ['date,clock', '2019-03-04,05:30', '2019-03-04T05:30:00Z'],
  ['date,hhmm', '2019-03-04,530', '2019-03-04T05:30:00Z'],
])('one time from %s', async (names, cells, time) => {
  const table = withTimeFromParts(await tableOf(csv(names, () => cells)), names);
  expect(cellText(table.columns.at(-1), 0)).toBe(time);
});

test('parts that make no time are refused', async () => {
  const table = await tableOf(csv('y,m,d', () => '2019,13,4'));
  expect(() => withTimeFromParts(table, 'y,m,d')).toThrow(/makes no time, as with "2019 13 4"/);
});

test("a column's name alone does not make numbers dates", async () => {
  const { columns } = await tableOf(
    csv('day_length,time', (row) => `${30_000 + 300 * row},${50_000 - 911 * (row % 7)}`),
  );
  expect(columns.map(({ type }) => type)).toEqual(['number', 'number']);
});

test('a far value that recurs is warned of, and the named option makes it missing', async () => {
  const text = csv('ozone,warmth', (row) => (row % 9 === 4 ? '-200,-200' : `${row / 4},${15 - row}`));
  expect(warningsOf(await tableOf(text))).toMatch(/"ozone" has -200 in 3 rows.*--missing ozone=-200/);
  expect((await read(text, { missing: ['-200'] })).warmth[4]).toBe('');
  expect(warningsOf(await tableOf(csv('rain,y', (row) => `${row % 3 ? 0 : row},${row}`)))).toBe('');
});

test('NA is a level in JSON, and in text on request', async () => {
  expect((await read('{"sea":"NA"}\n{"sea":"EP"}\n{"sea":null}\n')).sea).toEqual(['NA', 'EP', '']);
  const options = { missing: ['none'], categories: ['sea'] };
  expect((await read('sea,y\nNA,1\nEP,2\n,3\n', options)).sea).toEqual(['NA', 'EP', '']);
});

test('--spread gives a long ensemble a column for each member, in any order of rows', async () => {
  const text = 'day,member,t,obs\n2019-03-01,b,2,9\n2019-03-02,a,3,8\n2019-03-01,a,1,9\n2019-03-02,b,4,8\n';
  expect(await read(text, { spread: ['member'] })).toEqual({
    day: ['2019-03-01', '2019-03-02'],
    't.a': ['1', '3'],
    't.b': ['2', '4'],
    obs: ['9', '8'],
  });
  await expect(read(`${text}2019-03-02,b,4,8\n`, { spread: ['member'] })).rejects.toThrow(/same member/);
});

test('a Parquet folder gives its keys as columns', async () => {
  const folder = scratch();
  for (const [at, site] of ['a%20b', 'c'].entries()) {
    mkdirSync(join(folder, `site=${site}`));
    const columnData = [{ name: 'y', data: [at + 0.5] }];
    writeFileSync(join(folder, `site=${site}`, 'part.parquet'), Buffer.from(parquetWriteBuffer({ columnData })));
  }
  const { columns } = await readTable(folder);
  expect(columns.map((column) => [column.name, cellText(column, 0), cellText(column, 1)])).toEqual([
    ['y', '0.5', '1.5'],
    ['site', 'a b', 'c'],
  ]);
});

test.each([
  [{ sheet: '2' }, 'a,b\n1,2\n', /`sheet` is for xlsx files/],
  [{ delimiter: ';' }, '{"a":1}\n', /`delimiter` is for text files/],
  [{ spread: ['member'] }, 'a,b\n1,2\n', /`spread`.*"member"/],
])('%o is an error where it cannot apply', (options, text, message) =>
  expect(tableOf(text, options)).rejects.toThrow(message),
);

test.each([', ', ',  ', ' , ', '; ', ' | '])('short whole numbers are separated by %j', async (between) => {
  const text = csv(['year', 'month', 'day', 't'].join(between), (row) => [2021, 3, 1 + row, row / 2].join(between));
  const { columns } = await tableOf(text);
  expect(columns.map(({ name, values }) => [name, values[3]])).toEqual([
    ['year', 2021],
    ['month', 3],
    ['day', 4],
    ['t', 1.5],
  ]);
});

test('a long ensemble may have no rows', async () => {
  expect((await tableOf('date,member,t\n', { spread: ['member'] })).rows).toBe(0);
});
