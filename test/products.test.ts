// Bounds, weights, and what `predict` gives besides quantiles.
import { correlation, evenLevels, mean, range, standardDeviation, sum } from '@forestep/core';
import { fit, predict, risk, select, study } from 'forestep';
import { describe, expect, test } from 'vitest';
import { forecastTable, isoDay, simpleTable, tableOf } from './support/data.js';

const QUICK = { target: 'y', trees: 60 };
const lowest = (columns) => Math.min(...Object.values(columns).flatMap((values) => Math.min(...values)));

describe('bounds', () => {
  const rain = (seed) =>
    simpleTable(
      1500,
      ({ a, noise }, _, row) => ({
        day: isoDay(row),
        fc: Math.max(0, a + 1) ** 2,
        y: Math.max(0, a + noise + 0.8) ** 2,
      }),
      seed,
    );

  test('a pile is a bound by default, also with --minus, and gets its true share', async () => {
    const [result, fresh] = [await select(rain(1), { target: 'y', minus: 'fc', candidates: 'b' }), rain(2)];
    expect(result).toMatchObject({ minus: 'fc', minusIsVariable: true, bounds: { lower: 0, isDefault: true } });
    const { columns } = await predict(result.model, fresh, { quantiles: 99, above: 0, below: 0, draws: 3, mean: true });
    expect([lowest(columns), Math.max(...columns.below0)]).toEqual([0, 0]);
    expect(Math.abs(mean(columns.above0) - mean(fresh.y.map((y) => Number(y > 0))))).toBeLessThan(0.03);
  });

  test('an honest forest only warns of a pile, and --bounds none lifts it', async () => {
    for (const options of [{ preset: 'honest' }, { bounds: 'none' }]) {
      const result = await fit(rain(1), { ...QUICK, minus: 'fc', variables: 'b', ...options });
      expect(result.warnings.join().includes('--bounds 0,')).toBe('preset' in options);
      expect(lowest((await predict(result.model, rain(2))).columns)).toBeLessThan(0);
    }
  });

  test.each(['default', 'honest'])(
    'given bounds hold in forecasts, risks and studies under the preset %s',
    async (preset) => {
      const data = simpleTable(600, ({ noise }, random, row) => {
        const fc = 10 * random.uniform();
        return { day: isoDay(row), fc, y: 10 / (1 + Math.exp(1 - fc / 5 - 2 * noise)) };
      });
      const options = { ...QUICK, preset, minus: 'fc' };
      const [free, bound] = await Promise.all(
        [undefined, '0,10'].map((bounds) => fit(data, { ...options, variables: 'a', bounds })),
      );
      const extremes = async ({ model }) => {
        const { columns } = await predict(model, { fc: [0, 10], a: [0, 0] }, { above: 10 });
        return [columns['q0.1'][0], columns['q0.9'][1], columns.above10[1]];
      };
      expect(await extremes(bound)).toEqual([0, 10, 0]);
      expect((await extremes(free))[0]).toBeLessThan(0);
      expect(bound.risk).toBeLessThan(0.99 * free.risk);
      const scores = async (bounds) =>
        (await study(data, { ...options, time: 'day', folds: 2, candidates: 'a', methods: 'forest,ngr,none', bounds }))
          .summary;
      const [without, within] = [await scores(undefined), await scores([0, 10])];
      for (const method of ['forest', 'ngr', 'none']) expect(within[method].crps).toBeLessThan(without[method].crps);
    },
  );

  test.each([
    ['0,', /lies outside them in \d+ rows/],
    ['5,1', /`bounds` must be/],
    ['0', /`bounds` must be/],
    ['low,', /`bounds` must be/],
  ])('--bounds %s is refused', (bounds, message) =>
    expect(select(simpleTable(), { ...QUICK, bounds })).rejects.toThrow(message),
  );
});

describe.each(['default', 'honest'])('weights under the preset %s', (preset) => {
  const options = { ...QUICK, preset, variables: 'a', weights: 'w' };
  // Every other row lies 10 higher, and counts a ninth as much.
  const mixed = simpleTable(1200, ({ y }, _, row) => ({ day: isoDay(row), y: y + 10 * (row % 2), w: row % 2 ? 1 : 9 }));

  test('weigh the forecast and the risk', async () => {
    const weighted = await fit(mixed, options);
    const { columns } = await predict(weighted.model, { a: range(21).map((at) => at / 20 - 0.5) }, { above: 5 });
    expect(Math.abs(mean(columns.above5) - 0.1)).toBeLessThan(0.03);
    // The true forecast has a risk of 1.58 with these weights, and of 3.0 with none.
    expect(Math.abs(weighted.risk - 1.58)).toBeLessThan(0.15);
  });

  test('that are equal change nothing, their scale does not count, and a 0 drops the row', async () => {
    const riskWith = async (w, data = mixed) => (await fit({ ...data, w }, options)).risk;
    const plain = (await fit(mixed, { ...options, weights: undefined })).risk;
    expect(await riskWith(mixed.w.map(() => 3))).toBe(plain);
    expect(await riskWith(mixed.w.map((w) => w / 7))).toBe(await riskWith(mixed.w));
    const blanked = { ...mixed, y: mixed.y.map((y, row) => (row % 2 ? null : y)) };
    expect(await riskWith(mixed.w.map((w) => Number(w > 1)))).toBe(await riskWith(mixed.w, blanked));
  });

  test('weigh every method of a study', async () => {
    const { variables, ...rest } = options;
    const { summary } = await study(mixed, { ...rest, candidates: variables, time: 'day', folds: 2 });
    for (const method of ['selected', 'forest', 'ngr']) expect(summary[method].crps).toBeLessThan(1.9);
    expect(summary.none.crps).toBeLessThan(2.3);
  });
});

test('weights decide which variable is selected, and are no candidate', async () => {
  const data = simpleTable(1000, ({ a, b, noise }, _, row) => ({
    y: 2 * (row % 2 ? a : b) + noise,
    w: row % 2 ? 0.001 : 1,
  }));
  const { selected, steps } = await select(data, { target: 'y', weights: 'w' });
  expect([selected, Object.keys(steps[0].risks)]).toEqual([['b'], ['a', 'b', 'c']]);
});

test.each([
  [(row) => (row === 4 ? -1 : 1), /"w" is negative in 1 row, first in data row 5/],
  [(row) => (row < 2 ? null : 1), /"w" is missing in 2 rows/],
  [() => 0, /"w" is zero in every row/],
  [(row) => `w${row % 3}`, /must hold numbers/],
])('bad weights are refused: %#', (weigh, message) =>
  expect(
    risk(
      simpleTable(100, (_, __, row) => ({ w: weigh(row) })),
      { ...QUICK, variables: 'a', weights: 'w' },
    ),
  ).rejects.toThrow(message),
);

test('risk counts the rows that were scored', async () => {
  expect((await risk(simpleTable(100), { target: 'y', variables: 'a', trees: 1 })).scoredRows).toBe(50);
});

test('the mean, the chances and the draws are those of one distribution', async () => {
  const data = simpleTable(2000, ({ a, noise }) => ({ y: a + Math.exp(noise) }));
  const { model } = await fit(data, { target: 'y', variables: 'a' });
  const options = { quantiles: 999, mean: true, above: 2, below: 2, draws: 4000 };
  const { columns } = await predict(model, { a: [0, 0] }, options);
  const pick = (start, row = 0) =>
    Object.keys(columns).flatMap((name) => (name.startsWith(start) ? columns[name][row] : []));
  expect(columns.mean[0]).toBeCloseTo(mean(pick('q')), 1);
  expect(columns.mean[0]).toBeGreaterThan(columns['q0.5'][0] + 0.4);
  expect(columns.above2[0] + columns.below2[0]).toBeCloseTo(1, 6);
  expect(mean(pick('draw').map((draw) => Number(draw < 2)))).toBeCloseTo(columns.below2[0], 1.3);
  expect(Math.abs(correlation(pick('draw'), pick('draw', 1)))).toBeLessThan(0.06);
  const drawn = async (seed) => (await predict(model, { a: [0] }, { draws: 5, seed })).columns;
  expect(await drawn(3)).toEqual(await drawn(3));
  expect(await drawn(3)).not.toEqual(await drawn(4));
});

describe('an ensemble', () => {
  const model = fit(forecastTable({ days: 150 }), {
    target: 'obs',
    minus: 't_mean',
    members: 't.*',
    thresholds: '10',
    variables: 'p1,t_sd,t_above10',
  }).then((result) => result.model);
  const rowOf = (members) => ({ p1: [0], ...Object.fromEntries(members.map((value, at) => [`t.${at + 1}`, [value]])) });

  test('may have more or fewer members than in training', async () => {
    for (const members of [[11, 13], [11, 11.5, 11.5, 12, 12, 12.5, 12.5, 13].map((value) => value + 3)]) {
      const { columns, warnings } = await predict(await model, rowOf(members), { keep: 't_above10', strict: true });
      expect(Math.abs(columns['q0.5'][0] - mean(members))).toBeLessThan(0.5);
      expect(warnings).toEqual([`The ensemble "t" has ${members.length} members, where training had 5.`]);
    }
    await expect(predict(await model, rowOf([]))).rejects.toThrow(/no member of "t"/);
  });

  test('gives its rank order to calibrated members', async () => {
    const { columns } = await predict(await model, rowOf([12, 9, null, 14, 10]), { scenarios: 't', quantiles: 4 });
    const [first, second, third, fourth] = evenLevels(4).map((level) => columns[`q${level}`][0]);
    expect(range(5).map((member) => columns[`scenario${member + 1}`][0])).toEqual([
      third,
      first,
      Number.NaN,
      fourth,
      second,
    ]);
    await expect(predict(await model, rowOf([1, 2]), { scenarios: 'u' })).rejects.toThrow(/no ensemble "u", only "t"/);
  });
});

test.each([0, 8])('an explanation adds up, and tells a shift from a spread, beside %i more variables', async (more) => {
  const data = tableOf(1500, (random) => {
    const [a, b] = [random.normal(), random.normal()];
    const others = Object.fromEntries(range(more).map((index) => [`n${index}`, random.normal()]));
    return { a, b, fc: 5 * random.uniform(), ...others, y: 3 * a + random.normal() * Math.exp(b / 2) };
  });
  const variables = Object.keys(data).filter((name) => !['fc', 'y'].includes(name));
  const { model } = await fit(
    { ...data, y: data.y.map((y, row) => y + data.fc[row]) },
    { ...QUICK, minus: 'fc', variables },
  );
  const rows = Object.fromEntries(Object.entries(data).map(([name, cells]) => [name, cells.slice(0, 60)]));
  const { columns } = await predict(model, rows, { explain: true });
  for (const row of range(60)) {
    const total = (measure) =>
      columns[`typical_${measure}`][row] + sum(variables.map((name) => columns[`${measure}_${name}`][row]));
    expect(total('median')).toBeCloseTo(columns['q0.5'][row], 8);
    expect(total('width')).toBeCloseTo(columns['q0.9'][row] - columns['q0.1'][row], 8);
  }
  expect(standardDeviation(columns.median_a)).toBeGreaterThan(10 * standardDeviation(columns.median_b));
  expect(standardDeviation(columns.width_b)).toBeGreaterThan(3 * standardDeviation(columns.width_a));
});
