// Every line of a text file is data, names, or skipped for a stated reason.
import { range } from '@forestep/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { read, tableOf, warningsOf } from './reading.js';

const lines = (...all) => `${all.flat().join('\n')}\n`;
const day = (row) => `2019-03-${String(row + 1).padStart(2, '0')}`;
const rows = (make, count = 12) => range(count).map(make);
const body = (delimiter = ',') => rows((row) => [day(row), row + 0.5, 40 + row].join(delimiter));
const BODY = { day: rows(day), wind: rows((row) => String(row + 0.5)), wet: rows((row) => String(40 + row)) };
const skippedOf = ({ skipped }) => skipped.map(({ from, to, reason }) => [from, to, reason]);

describe('the header is found', () => {
  test.each([
    ['below site facts', ['lat,lon,height,zone', '51.5,7.2,80,UTC', '', 'day,wind,wet'], 4],
    ['below a legend', ['Codes', 'wet = state (0=dry, 1=damp, 2=wet)', '', '# day,wind,wet', ''], 4],
    ['below a table that is padded to its width', ['lat,lon,', '51.5,7.2,', ',,', 'day,wind,wet'], 4],
    ['above formats', ['day,wind,wet', '10d,14n,3n'], 1],
    ['above units', ['day,wind,wet', ',m/s,%'], 1],
  ])('%s', async (_, head, headerLine) => {
    const text = lines(head, body());
    expect(await read(text)).toEqual(BODY);
    expect((await tableOf(text)).guesses).toMatchObject({ headerLine, dataLine: head.length + 1 });
  });

  test('with tabs and spaces mixed', async () => {
    const text = lines(
      'day wind wet',
      body(' ').map((line) => line.replace(/ (?=\S+$)/, '\t')),
    );
    expect(await read(text)).toEqual(BODY);
  });

  test('on two levels', async () => {
    const expected = { day: BODY.day, 'wind.1': BODY.wind, 'wind.2': BODY.wet };
    expect(await read(lines(',wind,wind', 'member,1,2', 'day,,', body()))).toEqual(expected);
  });

  test('in ARFF, and in a JSON object of columns', async () => {
    const attributes = ['@attribute day date', '@attribute wind real', "@attribute 'wet' numeric"];
    expect(await read(lines('% about', '@relation r', attributes, '@data', body()))).toEqual(BODY);
    const daily = { day: BODY.day, wind: BODY.wind.map(Number), wet: BODY.wet.map(Number) };
    expect(await read(JSON.stringify({ height: 80, daily }))).toEqual(BODY);
  });

  test('above first rows that hold only flags', async () => {
    const table = await read(lines('day,wind,wet', '2019-02-27,M,M', '2019-02-28,M,M', body()));
    expect(table.wind).toEqual(['', '', ...BODY.wind]);
  });
});

test('a second table is left out with a warning, whose option reads it', async () => {
  const text = lines('day,wind,wet', body(), '', 'month,sun', '1,40', '2,75', '3,110');
  const table = await tableOf(text);
  expect(table.rows).toBe(12);
  expect(warningsOf(table)).toContain('--header-line 15 reads that one');
  expect(skippedOf(table)).toEqual([
    [14, 14, 'blank'],
    [15, 18, 'another table'],
  ]);
  expect(await read(text, { headerLine: 15 })).toEqual({ month: ['1', '2', '3'], sun: ['40', '75', '110'] });
});

test('a long table is found below a short and wider one, although its rows are padded', async () => {
  const head = ['site,lat,lon,from,to', 'A,51.5,7.2,1990,2000', 'A,51.5,7.3,2000,2020', '', 'day,wind,wet,note,'];
  expect(
    await read(
      lines(
        head,
        body().map((line) => `${line},,,`),
      ),
    ),
  ).toMatchObject(BODY);
});

test('a skipped line that looks like data is mentioned', async () => {
  const table = await tableOf(lines('day,wind,wet', body().with(5, `# ${body()[5]}`)));
  expect(table.rows).toBe(11);
  expect(warningsOf(table)).toMatch(/1 line that looks like data but is skipped \(comment\): 7/);
});

test('flags and remarks are dropped from numbers, with a warning', async () => {
  const text = lines(
    'day wind wet',
    body(' ')
      .with(3, `${day(3)} 3.5* 43`)
      .with(11, `${body(' ')[11]} Not final`),
  );
  expect(await read(text)).toEqual(BODY);
  expect(warningsOf(await tableOf(text))).toMatch(/remark.*"Not final" on line 13.*\n.*flag.*"3.5\*" on line 5/);
});

test('a random table among other lines reads back exactly, and each line is accounted for once', () => {
  const cell = fc.record({
    value: fc.integer({ min: -400, max: 400 }).map((tenths) => (tenths / 10).toFixed(1)),
    mark: fc.constantFrom('', '', '', '', '', '', '', '', '*', 'gap'),
  });
  const file = fc.record({
    cells: fc.array(fc.array(cell, { minLength: 5, maxLength: 5 }), { minLength: 10, maxLength: 28 }),
    width: fc.integer({ min: 2, max: 5 }),
    delimiter: fc.constantFrom(',', ';', '\t', '|', '   '),
    end: fc.constantFrom('\n', '\r\n'),
    preamble: fc.subarray(['Hourly values of the harbour mast', '# checked, but not corrected', 'Height: 12 m', '']),
    hasSiteFacts: fc.boolean(),
    hasUnits: fc.boolean(),
    interruption: fc.constantFrom([], [''], ['# the sensor was changed']),
    secondRows: fc.nat(4),
  });
  async function readsBack({
    cells,
    width,
    delimiter,
    end,
    preamble,
    hasSiteFacts,
    hasUnits,
    interruption,
    secondRows,
  }) {
    const join = (...own) => own.flat().join(delimiter);
    const names = ['wind', 'gust', 'wet', 'sun', 'snow'].slice(0, width);
    const write = ({ value, mark }) => (mark === 'gap' ? 'NA' : value + mark);
    const data = cells.map((row, at) => join(day(at), row.slice(0, width).map(write)));
    const second = rows((row) => join(row + 1, 3.25 * row), secondRows);
    const header = join('day', names);
    const all = [
      ...preamble,
      ...(hasSiteFacts ? [join('lat', 'lon'), join(51.5, 7.25), ''] : []),
      header,
      ...(hasUnits ? [join('UTC', ['m/s', 'm/s', '%', 'h', 'cm'].slice(0, width))] : []),
      ...data.toSpliced(6, 0, ...interruption),
      ...(secondRows > 0 ? ['', join('month', 'mean'), ...second] : []),
    ];
    const text = all.join(end) + end;
    const column = (at) => cells.map((row) => (row[at].mark === 'gap' ? '' : String(Number(row[at].value) + 0)));
    expect(await read(text)).toEqual({
      day: rows(day, cells.length),
      ...Object.fromEntries(names.map((name, at) => [name, column(at)])),
    });
    const skipped = (await tableOf(text)).skipped.flatMap(({ from, to }) =>
      range(to - from + 1).map((at) => from + at),
    );
    expect(skipped).toEqual(all.flatMap((line, at) => (line === header || data.includes(line) ? [] : at + 1)));
  }
  return fc.assert(fc.asyncProperty(file, readsBack), { seed: 1, numRuns: 300 });
});
