// Text tables as data portals, instruments and pandas write them, and files whose columns differ.
import { Random, range } from '@forestep/core';
import { describe, expect, test } from 'vitest';
import { fileWith } from '../../../test/support/files.js';
import { describeReading, readTable } from '../src/index.js';
import { read, tableOf, warningsOf } from './reading.js';

const ROWS = 30;

/** Returns the lines above, and then rows of a label and so many numbers. */
function write(above, count, { label = (row) => `site ${row}`, mean = 50, digits = 2, delimiter = ',' } = {}) {
  const random = new Random(count, 'portals');
  const cell = () => (mean * (1 + random.normal() / 10)).toFixed(digits);
  const rows = range(ROWS).map((row) => [...(label ? [label(row)] : []), ...range(count).map(cell)].join(delimiter));
  return `${[...above, ...rows].join('\n')}\n`;
}
const monthOf = (row) => `${2000 + Math.floor(row / 12)}-${String(1 + (row % 12)).padStart(2, '0')}-01`;
const expectingOf = (table) => ({ expected: { ...describeReading(table), names: table.names } });

describe('a header of numbers', () => {
  test.each([
    ['years', 'country,2000,2001,2002,2003', {}],
    ['two years', 'country,2019,2020', {}],
    ['uneven years among values as large', 'country,1990,2000,2010,2015,2019', { mean: 2000, digits: 0 }],
    ['years from the last', 'country,2020,2019,2018', {}],
    ['wavelengths', 'sample,400.5,402.47,404.46,406.43,408.42', { mean: 0.5 }],
    ['wavelengths among counts as large', 'sample,400,410,420,430', { mean: 415, digits: 0 }],
    ['bands', 'sample,443,482,561,655,865', { mean: 0.5 }],
    ['wavenumbers, and the target last', '4000.6,3996.8,3992.9,3989.1,fat', { label: false, mean: 0.5 }],
    ['wavelengths alone', '900,902,904,906,908', { label: false, mean: 0.5 }],
    ['quantile levels', 'site,0.1,0.25,0.5,0.75,0.9', {}],
    ['a pivot in the order of text', 'site,1,10,11,12,2,3', { mean: 500 }],
    ['dates', 'region,1/22/20,1/23/20,1/24/20', { digits: 0 }],
    ['dates beside coordinates', 'region,lat,long,2020-01-22,2020-01-23,2020-01-24,2020-01-25', {}],
  ])('%s', async (_, header, options) => {
    const names = header.split(',');
    const text = write([header], names.length - Number(options.label !== false), options);
    const table = await tableOf(text);
    expect([table.names, table.rows, warningsOf(table)]).toEqual([names, ROWS, '']);
    expect(await read(text, expectingOf(table))).toEqual(await read(text));
  });

  test('with decimal commas, under a title', async () => {
    const text = write(['Spektren', '', 'Probe;400.5;402.5;404.5;406.5'], 4, { delimiter: ';' }).replaceAll('.', ',');
    expect((await tableOf(text)).names).toEqual(['Probe', '400,5', '402,5', '404,5', '406,5']);
  });

  test.each([
    ['noise', write([], 10)],
    [
      'counts that rise along every row',
      range(ROWS)
        .map((row) => range(10).map((at) => row + at * (2 + row)))
        .join('\n'),
    ],
    [
      'a series that starts at whole numbers',
      range(ROWS)
        .map((row) => [3, 7, 20].map((at) => at + row / 7))
        .join('\n'),
    ],
    [
      'years of birth and death',
      range(ROWS)
        .map((row) => `p${row},${1900 + row},${1970 + row}`)
        .join('\n'),
    ],
  ])('%s without a header keep their first row', async (_, text) => {
    expect(await tableOf(text)).toMatchObject({ rows: ROWS, guesses: { headerLine: 0 } });
  });

  test('stays a row for a model that was trained so', async () => {
    expect((await tableOf(write(['country,2000,2001,2002'], 3), { edition: 3 })).rows).toBe(ROWS + 1);
  });
});

describe('a row of codes under the header', () => {
  test.each([
    ['after a label', ['Transform:,2,6,5'], { label: monthOf }],
    ['twice, among values as small', ['factors,0,1,1', 'transform,5,5,2'], { label: monthOf, mean: 3 }],
    ['beside names', ['code,7,3,12'], { mean: 500 }],
    ['that numbers the columns', ['A,1,2,3'], { mean: 3 }],
    ['that numbers them in brackets', ['(1),(2),(3),(4)'], { label: monthOf }],
  ])('%s is skipped with a word, also for a model', async (_, codes, options) => {
    const [text, clean] = [codes, []].map((own) => write(['key,a,b,c', ...own], 3, options));
    const table = await tableOf(text);
    expect(await read(text)).toEqual(await read(clean));
    expect(warningsOf(table)).toMatch(/looks? like data but (is|are) skipped \(codes\): 2/);
    expect(table.columns.map(({ units }) => units)).toEqual(range(4).map(() => undefined));
    expect((await tableOf(text, { dataLine: 2 })).rows).toBe(ROWS + codes.length);
    if (options.label) expect((await tableOf(text, expectingOf(table))).rows).toBe(ROWS);
  });

  test.each([
    ['with its label elsewhere', 'a,key,b,c', '2,Transform:,6,5', (row) => `${50 + (row % 7)}.5,${monthOf(row)}`, 2],
    ['without a label', 'a,b,c', '2,6,5', false, 3],
  ])('%s is skipped too', async (_, header, codes, label, count) => {
    expect(await read(write([header, codes], count, { label }))).toEqual(await read(write([header], count, { label })));
  });

  test.each([
    ['zeros with a date', '1999-12-01,0,0,1', { label: monthOf }],
    ['no date', ',51,49,50', { label: monthOf }],
    ['codes for gaps', 'site x,-999,-999,9999', {}],
    ['small counts', 'site x,1,3,2', { mean: 3, digits: 0 }],
  ])('a first row of %s stays', async (_, row, options) => {
    expect((await tableOf(write(['key,a,b,c', row], 3, options))).rows).toBe(ROWS + 1);
  });
});

test('a colon is a gap and letters are flags, also where a row or a column has nothing else', async () => {
  const rows = [
    [': ', ': c', '5 p'],
    ['11 ', '12 b', '13 ep'],
    ['21 e', '22 e', '23 p'],
    ...range(9).map((row) => [`${30 + row} `, `${40 + row} `, row % 2 ? ': z' : `${50 + row} p`]),
  ];
  const text = ['unit,geo\\time\t2020 \t2021 \t2022 ', ...rows.map((row, at) => `EUR,R${at}\t${row.join('\t')}`)];
  const cells = await read(text.join('\n'));
  for (const [at, year] of [2020, 2021, 2022].entries())
    expect(cells[year]).toEqual(rows.map((row) => /\d*/.exec(row[at])[0]));
  expect(warningsOf(await tableOf(text.join('\n')))).not.toMatch(/not a number|another table/);
  expect((await read('a;b\n1.234 p;0,5\n:;1,5\n')).a).toEqual(['1234', '']);
  expect((await read('class,y\n4 b,1\n5 c,2\n4 c,3\n')).class).toEqual(['4 b', '5 c', '4 c']);
});

test.each(['\t', ';', ',', '|'])('long texts do not hide the delimiter %j', async (delimiter) => {
  const words = (row, count) =>
    range(count)
      .map((at) => ['near', 'park', '2', 'rooms'][(at * row) % 4])
      .join(' ');
  for (const [above, count] of [
    [[], () => 200],
    [['Flats', ''], (row) => 100 + ((37 * row) % 150)],
  ]) {
    const lines = [['id', 'price', 'text'], ...range(ROWS).map((row) => [row, 100 + row, words(row, count(row))])];
    const table = await tableOf([...above, ...lines.map((cells) => cells.join(delimiter))].join('\n'));
    expect([table.names, table.rows]).toEqual([lines[0], ROWS]);
  }
});

describe("pandas' index in text", () => {
  test.each([
    [['Price,Close,High', 'Ticker,A,A', 'Date,,'], ['Date', 'Close', 'High'], monthOf],
    [[',t,t', ',mean,sd', 'site,,'], ['site', 'mean', 'sd'], undefined],
    [
      ['Price,,Close,High', 'Ticker,,A,A', 'site,Date,,'],
      ['site', 'Date', 'Close', 'High'],
      (row) => `s,${monthOf(row)}`,
    ],
    [['Price,Close,High', 'Ticker,A,A', 'Kind,raw,raw', 'site,,'], ['site', 'Close', 'High'], undefined],
  ])('has its name under %j', async (above, names, label) => {
    const text = write(above, 2, { label });
    const table = await tableOf(text);
    expect([table.names, table.rows]).toEqual([names, ROWS]);
    expect(await read(text, expectingOf(table))).toEqual(await read(text));
  });

  test('is not sought in a first row without values', async () => {
    expect(await tableOf(write(['site,a,b', ',mm,K', 'first,,'], 2))).toMatchObject({
      names: ['site', 'a', 'b'],
      rows: ROWS + 1,
    });
  });

  test.each([
    [',,a', [true, true, undefined]],
    ['site,,a', [undefined, true, undefined]],
    ['Unnamed: 0.1,Unnamed: 0,a', [true, true, undefined]],
  ])('is no variable on any level of %j', async (header, marks) => {
    const { columns } = await tableOf(write([`${header},b,c`], 3, { label: (row) => `${row % 2},${ROWS - row}` }));
    expect(columns.slice(0, 3).map(({ isIndex }) => isIndex)).toEqual(marks);
  });
});

describe('LIBSVM', () => {
  test('an absent cell is 0, also in a whole file', async () => {
    const [first, second] = ['# made up\n+1 1:0.5 10:2 # a remark\n-1\n', '3 qid:7 2:1e-1\r\n'].map((own) =>
      fileWith(own),
    );
    const table = await readTable([first, second]);
    expect(Object.fromEntries(table.columns.map(({ name, values }) => [name, [...values]]))).toEqual({
      ...{ label: [1, -1, 3], x1: [0.5, 0, 0], x10: [2, 0, 0] },
      ...{ qid: [0, 0, 7], x2: [0, 0, 0.1] },
    });
    expect(table.warnings).toEqual([]);
    expect((await read('1 2:4\n', expectingOf(table))).x10).toEqual(['0']);
  });

  test('it takes the options that inspect prints for it', async () => {
    const { guesses } = await tableOf('1 2:4\n');
    expect(await read('1 2:4\n', guesses)).toEqual({ label: ['1'], x2: ['4'] });
  });

  test('a slip is named, and times of day are not taken for it', async () => {
    await expect(read(`${'1 1:0.5\n'.repeat(2000)}1 1:2 1:3\n`)).rejects.toThrow(
      /line 2001: "1:3" is no new number:value/,
    );
    expect((await tableOf('1 08:30 17:00\n2 09:15 17:45\n')).guesses.format).toBe('text');
  });
});

test('JSON is read up to its limit of nesting, and is then refused by that limit', async () => {
  const nested = (levels) => `{"y":1,"a":${'['.repeat(levels)}1${']'.repeat(levels)}}\n`.repeat(2);
  expect((await tableOf(nested(999))).rows).toBe(2);
  for (const levels of [1000, 200_000])
    await expect(read(nested(levels))).rejects.toThrow(
      /^\S+ has lists or objects that are nested past the limit of 1,000 levels\.$/,
    );
});

describe('files with other columns', () => {
  const files = () => ['x,y,old\n1,2,u\n', 'y,x,old,new\n4,3,v,07\n', 'x,y\n5,6\n'].map((own) => fileWith(own));

  test('stack with gaps, and each is named', async () => {
    const table = await readTable(files(), { categories: ['new'], copy: () => ['new', 'old'] });
    expect(table.columns.map(({ values }) => [...values])).toEqual([
      [1, 3, 5],
      [2, 4, 6],
      [0, 1, Number.NaN],
      [Number.NaN, 0, Number.NaN],
    ]);
    expect(Object.fromEntries(table.written)).toEqual({ new: ['', '07', ''], old: ['u', 'v', ''] });
    expect(table.warnings).toEqual([
      expect.stringContaining('lacks the column "old"'),
      expect.stringContaining('and 1 more file lack the column "new"'),
    ]);
  });

  test('an option must name a column of one of them, and files without names must be alike', async () => {
    await expect(readTable(files(), { categories: ['other'] })).rejects.toThrow(/categories.* has no column "other"/);
    await expect(readTable([fileWith('1,5\n7,2\n'), fileWith('1,5,9\n7,2,3\n')])).rejects.toThrow(/cannot be stacked/);
  });
});
