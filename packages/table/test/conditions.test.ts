// --where, folders and patterns.
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { mean, range } from '@forestep/core';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { findCatalogue, packStretches, readSample, readTable } from '../src/index.js';

function folderWith(files) {
  const folder = mkdtempSync(join(process.env.FORESTEP_SCRATCH ?? tmpdir(), 'where-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

const parquet = (columnData, rowGroupSize = 2) => Buffer.from(parquetWriteBuffer({ columnData, rowGroupSize }));
const ids = (...data) => ({ name: 'id', data, type: 'INT32' });
const idsOf = async (data, where) => [
  ...(await readTable(data, { where })).columns.find(({ name }) => name === 'id').values,
];

const DAYS = ['2019-12-31', '2020-01-01', '2020-06-01', null, '2021-01-01'];
const SITES = ['Bad Aibling', 'a,b', 'Ulm', 'Rock and Roll', null];
const SHARES = [0.1, 0.2, -999, 0.1, 0.7];
const both = folderWith({
  'rows.csv': `id,day,site,share\n${range(5)
    .map((row) => [row, DAYS[row], SITES[row] && `"${SITES[row]}"`, SHARES[row]].join())
    .join('\n')}\n`,
  'rows.parquet': parquet([
    ids(...range(5)),
    { name: 'day', data: DAYS.map((day) => day && new Date(day)), type: 'TIMESTAMP' },
    { name: 'site', data: SITES, type: 'STRING' },
    { name: 'share', data: SHARES, type: 'FLOAT' },
  ]),
});

test.each([
  ['id>=3', [3, 4]],
  ['ID == 1, 4', [1, 4]],
  ['id<>1,4', [0, 2, 3]],
  ['id>0 and id<3', [1, 2]],
  ['day>=2020-01-01', [1, 2, 4]],
  ['day!=2020-01-01', [0, 2, 4]],
  ['site=bad aibling,Ulm', [0, 2]],
  ['site="a,b"', [1]],
  ['site=Rock and Roll', [3]],
  ['site!=Ulm', [0, 1, 3]],
  ['share<=0.1', [0, 3]],
  ['share>0.1', [1, 4]],
])('%s keeps the same rows of text and of Parquet', async (where, wanted) => {
  for (const name of ['rows.csv', 'rows.parquet']) expect(await idsOf(join(both, name), [where]), name).toEqual(wanted);
});

test.each([
  ['id', /is not of that form/],
  ['id=>3', /is not of that form/],
  ['id=1 or id=2', /is not of that form/],
  ['id<1,2', /is not of that form/],
  ['id=one', /holds numbers, and "one" is none/],
  ['day>2020', /holds dates/],
  ['id>9', /keeps no row/],
  ['idd>9', /no column "idd"/],
])('%s is refused', async (where, message) => {
  for (const name of ['rows.csv', 'rows.parquet'])
    await expect(idsOf(join(both, name), [where]), name).rejects.toThrow(message);
});

test('skipping row groups never changes which rows are kept', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.option(fc.integer({ min: -3, max: 3 })), { minLength: 1, maxLength: 9 }),
      fc.constantFrom('=', '!=', '<', '<=', '>', '>='),
      fc.integer({ min: -3, max: 3 }),
      async (cells, operator, value) => {
        const holds = (x) =>
          ({ '=': x === value, '!=': x !== value, '<': x < value, '<=': x <= value, '>': x > value, '>=': x >= value })[
            operator
          ];
        const wanted = range(cells.length).filter((row) => cells[row] !== null && holds(cells[row]));
        const folder = folderWith({
          'a.parquet': parquet([ids(...cells.keys()), { name: 'x', data: cells, type: 'INT32', nullable: true }]),
        });
        const found = await idsOf(folder, [`x${operator}${value}`]).catch((error) =>
          /keeps no row/.test(error.message) ? [] : error,
        );
        expect(found).toEqual(wanted);
      },
    ),
    { seed: 1, numRuns: 150 },
  ));

const lake = folderWith({
  'year=2019/site=A/part.parquet': 'This is never opened.',
  'year=2020/site=A/part.parquet': parquet([ids(1, 2, 3, 4)]),
  'year=2020/site=B/part.parquet': parquet([ids(5, 6)]),
  'year=2020/site=B/_SUCCESS': '',
  'year=2020/_temporary/part.parquet': 'Nor is this.',
  'odd [1].parquet.txt': 'id\n9\n',
});

test('partitions and row groups that cannot pass are not read', async () => {
  expect(await idsOf(lake, ['year>=2020', 'site!=B'])).toEqual([1, 2, 3, 4]);
  const { portions } = await findCatalogue(lake, { where: ['year=2020', 'id>2', 'id<5'] });
  expect(portions.map(({ name, spans }) => [name, spans])).toEqual([['year=2020/site=A/part.parquet', [[2, 4]]]]);
});

test('a pattern matches files or folders, and keeps the keys below it', async () => {
  for (const pattern of ['year=202?/*/*.parquet', '*=2020', '**/year=2020/**/part.*']) {
    const { names, rows } = await readTable(join(lake, pattern));
    expect([names, rows], pattern).toEqual([['id', 'year', 'site'], 6]);
  }
  expect(await idsOf(join(lake, 'odd [1].parquet.txt'))).toEqual([9]);
  await expect(readTable(join(lake, '*.csv'))).rejects.toThrow(/No file matches/);
});

test('a sample has so many rows from all over a sorted table, and says so', async () => {
  const catalogue = await findCatalogue(folderWith({ 'a.parquet': parquet([ids(...range(20_000))], 1000) }), {});
  const { columns, warnings } = await readSample(catalogue, { rows: 1000, seed: 1 }, (data) =>
    readTable(data, { where: ['id>=10000'] }),
  );
  expect([new Set(columns[0].values).size, Math.abs(mean(columns[0].values) - 15_000) < 300]).toEqual([1000, true]);
  expect(warnings).toEqual(['Only 1,000 random rows of the table are used. They were drawn from 10,000 rows.']);
});

test('stretches have every row once, and no more rows than they may', () => {
  const portions = [
    {
      file: {},
      spans: [
        [0, 25],
        [25, 27],
      ],
    },
    {
      file: {},
      spans: [
        [0, 1],
        [5, 9],
      ],
    },
  ];
  expect(packStretches(portions, 10).map((stretch) => stretch.map(({ spans }) => spans.join(' ')))).toEqual([
    ['0,9'],
    ['9,18'],
    ['18,25 25,27', '0,1'],
    ['5,9'],
  ]);
});
