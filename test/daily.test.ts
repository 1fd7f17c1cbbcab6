// New rows are read as the training rows were, each gives one forecast, and what is doubtful is said.
import { mean, range } from '@forestep/core';
import fc from 'fast-check';
import { fit, predict, select } from 'forestep';
import { describe, expect, test } from 'vitest';
import { isoDay, simpleTable, tableOf } from './support/data.js';
import { fileWith } from './support/files.js';
import { cli } from './support/processes.js';

/** A file of `rows` lines under the header. */
const fileOf = (header, rows, makeLine) =>
  fileWith(
    `${[header, ...tableOf(rows, (random, row) => ({ line: makeLine(random, row).join() })).line].join('\n')}\n`,
  );
const modelOf = async (data, options) => (await fit(data, { target: 'y', trees: 50, ...options })).model;
const forecast = (model, text, options) => predict(model, fileWith(text), options);
const medians = async (...args) => [...(await forecast(...args)).columns['q0.5']];
const near = (...values) => values.map((value) => (Number.isNaN(value) ? value : expect.closeTo(value, -0.3)));
const noise = (random) => random.normal() / 2;

const LINE = fileOf('x,y', 200, (random) => {
  const x = Math.round(300 * random.uniform()) / 10;
  return [x, x + noise(random)];
});
const line = modelOf(LINE, { variables: 'x' });

describe('every data row gives one row', () => {
  test.each([
    ['a first row without a number', 'site,x\nNorth,M\nSouth,5\nEast,7\n', 3],
    ['rows that start with #', 'site,x\n#1,3\n#2,5\nEast,7\n', 3],
    ['a row of gaps, and one that reads like a total', 'site,x\n,\nSouth,5\nTotal,7\n', 3],
    ['gaps in one column, but not the blank line at its end', 'x\n\n5\n""\n\n', 3],
    ['a single row that is a gap', 'x\nM\n', 1],
    ['a preamble, a legend and units', 'Made today\nx,the forecast\n\nsite,x,z\n,[K],[m]\nNorth,3,1\n', 1],
    ['no rows', 'site,x\n', 0],
  ])('%s', async (_, text, rows) => expect((await forecast(await line, text)).rows).toBe(rows));
});

describe('the model knows', () => {
  test('a category, although the new cells look like numbers or a header', async () => {
    const file = fileOf('zone,y', 90, (random, row) => [
      ['1', '2', '4A'][row % 3],
      [0, 10, 30][row % 3] + noise(random),
    ]);
    const model = await modelOf(file, { variables: 'zone' });
    expect(await medians(model, 'zone,note\n4A,calm\n1,calm\n')).toEqual(near(30, 0));
    expect(await medians(model, 'zone,x\n4A,\n2,0.5\n')).toEqual(near(30, 10));
  });

  test.each([
    [['1.1', '1.10'], { categories: 'key' }],
    [['700000000000000001', '700000000000000002'], {}],
    [['NA', 'EU'], { categories: 'key', missing: 'none' }],
  ])('the groups and levels %j as they were written', async (keys, options) => {
    const file = fileOf('key,x,y', 80, (random, row) => [keys[row % 2], noise(random), 10 * (row % 2) + noise(random)]);
    for (const roles of [{ by: 'key', variables: 'x' }, { variables: 'key' }]) {
      const model = await modelOf(file, { ...roles, ...options });
      expect(await medians(model, `key,x\n${keys[1]},0\n${keys[0]},0\n`)).toEqual(near(10, 0));
    }
  });

  test('that TRUE is true', async () => {
    const file = fileOf('wet,y', 60, (random, row) => [row % 2 === 1, 6 * (row % 2) + noise(random)]);
    expect(await medians(await modelOf(file, { variables: 'wet' }), 'wet\nTRUE\nFalse\n')).toEqual(near(6, 0));
  });

  test('which number meant missing, and which did not', async () => {
    const file = fileOf('fc,vis,y', 150, (random, row) => {
      const [fc, vis] = [10 + random.below(20), row % 5 ? 100 * random.below(99) : 9999];
      return [row % 15 ? fc : 9999.9, vis, fc + vis / 1000 + noise(random)];
    });
    const model = await modelOf(file, { variables: 'vis', minus: 'fc' });
    const { columns, warnings } = await forecast(model, 'fc,vis\n9999.9,100\n');
    expect([[...columns['q0.5']], warnings.at(-1)]).toEqual([[Number.NaN], expect.stringContaining('left blank')]);
    expect(await medians(model, 'fc,vis\n20,100\n20,200\n20,9999\n')).toEqual(near(20, 20, 30));
  });

  test('the order of day and month', async () => {
    const file = fileOf('date,y', 150, (random, row) => [
      isoDay(5 * row)
        .split('-')
        .reverse()
        .join('/'),
      -10 * Math.cos((2 * Math.PI * 5 * row) / 365) + noise(random),
    ]);
    const model = await modelOf(file, { variables: 'year_cos', time: 'date', harmonics: true });
    expect(await medians(model, 'date\n01/07/2023\n')).toEqual(near(10));
  });

  test('the units, and converts those that it can', async () => {
    const file = fileOf('x,y\n°C,°C', 100, (random, row) => [row / 4, row / 4 + noise(random)]);
    const model = await modelOf(file, { variables: 'x' });
    expect(await medians(model, 'x,z\nK,m\n283.15,1\n')).toEqual(near(10));
    await expect(forecast(model, 'x,z\nhPa,m\n10,1\n', { strict: true })).rejects.toThrow(/is in "hPa"/);
  });
});

test("a row's forecast does not depend on the other rows of its file", async () => {
  const file = fileOf('site,kind,x,vis,fc,y', 240, (random, row) => {
    const [x, vis] = [random.normal().toFixed(2), row % 4 ? random.below(9000) : 9999];
    return [
      ['007', '8'][row % 2],
      ['a', '1', '2.0'][row % 3],
      x,
      vis,
      row % 20 ? 5 : -999,
      x * 3 + (row % 3) + noise(random),
    ];
  });
  const model = await modelOf(file, { variables: 'kind,x,vis', by: 'site', minus: 'fc' });
  const cells = [
    ['007', '8', '7'],
    ['a', '1', '2.0', 'new', '', 'NA'],
    ['0.5', '-1', '', 'M', '-999', '1e3', '"1,234"'],
    ['9999', '100', '', '-'],
    ['5', '6.5', '-999', ''],
  ];
  const lines = fc.uniqueArray(fc.tuple(...cells.map((own) => fc.constantFrom(...own))).map(String), {
    minLength: 1,
    maxLength: 8,
  });
  const options = { above: 6, mean: true, draws: 2, explain: true, keep: 'site,kind,x,vis,fc' };
  async function answersTo(own) {
    const { rows, columns } = await forecast(model, `site,kind,x,vis,fc\n${own.join('\n')}\n`, options);
    return range(rows).map((row) => Object.values(columns).map((values) => values[row]));
  }
  await fc.assert(
    fc.asyncProperty(lines, async (own) => {
      const together = await answersTo(own);
      expect(together).toHaveLength(own.length);
      expect((await answersTo(own.toReversed())).reverse()).toEqual(together);
      expect(await answersTo(own.slice(0, 1))).toEqual(together.slice(0, 1));
      expect(await answersTo(own.filter((_, row) => row % 2 === 0))).toEqual(
        together.filter((_, row) => row % 2 === 0),
      );
    }),
    { seed: 1, numRuns: 25 },
  );
});

test('--keep copies cells as written', async () => {
  const row = ['5.0', '12345678901234567891', 'NA', '2023-07-01 00:30+02:00'];
  const { kept } = await forecast(await line, `x,id,region,when\n${row}\n`, { keep: 'x,id,region,when' });
  expect(Object.values(kept).flat()).toEqual(row);
});

describe('a new gap', () => {
  test('gives the spread of all values that it may have had', async () => {
    const { columns, warnings } = await forecast(await line, 'site,x\nSouth,\n');
    expect(['q0.1', 'q0.5', 'q0.9'].map((name) => columns[name][0])).toEqual(
      [3, 15, 27].map((y) => expect.closeTo(y, -0.6)),
    );
    expect(warnings).toEqual([expect.stringContaining('"x" is missing in 1 row')]);
  });

  test('still covers, and no wider than a correlated variable allows', async () => {
    const make = (seed) =>
      simpleTable(1000, ({ a, b, noise }) => ({ b: a + b / 2, y: 3 * (a + b / 2) + a + noise / 2 }), seed);
    const fresh = make(2);
    const { columns } = await predict(await modelOf(make(1), { variables: 'a,b' }), {
      a: fresh.a,
      b: fresh.b.map(() => null),
    });
    const [low, high] = [columns['q0.1'], columns['q0.9']];
    expect(Math.abs(mean(fresh.y.map((y, row) => Number(low[row] <= y && y <= high[row]))) - 0.8)).toBeLessThan(0.06);
    // Given a, the 80% interval is 4.05 wide. Ignoring what a says about b would make it 8.7.
    expect(mean(high) - mean(low)).toBeLessThan(5.2);
  });
});

test.each(['default', 'honest'])(
  '--strict refuses gaps, unseen levels and far values under the preset %s',
  async (preset) => {
    const out = `${LINE}.${preset}`;
    const data = simpleTable(200, ({ b, y }) => ({ kind: b > 0 ? 'wet' : 'dry', y: y + 3 * (b > 0) }));
    await fit(data, { target: 'y', variables: 'a,kind', trees: 50, preset, out });
    for (const [row, problem] of [
      [',wet', /"a" is missing in 1 row/],
      ['1,snow', /not seen in 1 row.*"snow"/],
      ['278,dry', /"a" has 1 value far outside/],
    ]) {
      const command = ['predict', out, fileWith(`a,kind\n0,dry\n${row}\n`)];
      expect(await cli(command)).toMatchObject({ code: 0, stderr: expect.stringMatching(problem) });
      expect(await cli([...command, '--strict'])).toMatchObject({
        code: 2,
        stdout: '',
        stderr: expect.stringMatching(problem),
      });
    }
    expect(await cli(['predict', out, fileWith('a,kind\n0,dry\n'), '--strict'])).toMatchObject({ code: 0, stderr: '' });
  },
);

describe('repeated rows', () => {
  const twice = (data) => Object.fromEntries(Object.entries(data).map(([name, cells]) => [name, [...cells, ...cells]]));

  test('do not make noise look useful, and are reported', async () => {
    for (const seed of range(4)) {
      const data = twice(simpleTable(300, ({ noise }) => ({ y: noise }), seed));
      expect(await select(data, { target: 'y' })).toMatchObject({
        selected: [],
        repeats: 300,
        warnings: [expect.stringContaining('300 rows repeat')],
      });
    }
  });

  test('are seen where only the response is fine', async () => {
    const data = tableOf(400, (random) => ({
      a: random.below(6),
      b: random.below(6),
      c: random.below(6),
      y: random.normal(),
    }));
    expect(await select(twice(data), { target: 'y' })).toMatchObject({ selected: [], repeats: 400 });
  });

  test('are only warned of under the preset honest', async () => {
    const result = await select(twice(simpleTable(100)), { target: 'y', preset: 'honest', trees: 30 });
    expect([result.repeats, result.warnings]).toEqual([
      undefined,
      [expect.stringContaining('makes noise look useful')],
    ]);
  });

  test.each([
    ['a few discrete columns', (random) => ({ a: random.below(4), b: random.below(3), y: random.below(5) })],
    ['a design that determines the response', (_, row) => ({ a: row % 10, b: ((row / 10) % 10) | 0, y: row % 100 })],
    [
      'one rounded variable',
      (random) => ({ a: Math.round(10 * random.normal()), y: Math.round(10 * random.normal()) }),
    ],
    [
      'columns that all name a station',
      (random, row) => ({ a: row % 40, b: -(row % 40), c: (row % 40) ** 2, y: random.below(4) }),
    ],
  ])('are not seen in %s', async (_, makeRow) => {
    const { repeats, warnings } = await select(tableOf(1000, makeRow), { target: 'y', trees: 20, maxSteps: 1 });
    expect([repeats, warnings.filter((warning) => warning.includes('repeat'))]).toEqual([undefined, []]);
  });
});
