import { correlation, evenLevels, mean, range } from '@forestep/core';
import { sequence } from '@forestep/forest';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { encodeModel, fitCentre, openForecaster } from '../src/index.js';
import { DECILES, drawColumns, fit, makeSample, SETTINGS } from './samples.js';

const line = (random) => {
  const x = 10 * random.uniform();
  return [3 * x + random.normal(), x];
};
const medians = (rows) => rows.map((row) => row[4]);

describe("no row's own response reaches", () => {
  const blocks = { rows: sequence(300), starts: sequence(61).map((block) => 5 * block) };

  test.each([
    ['rows', undefined],
    ['blocks', blocks],
  ])('its centre, among %s', (_, blocks) => {
    const sample = makeSample(
      drawColumns(300, (random) => {
        const [a, b] = [random.normal(), random.normal()];
        return [a + Math.abs(b) + random.normal() / 4, a, b];
      }),
      { blocks },
    );
    // All folds choose the penalty, rounds and weights together, so the change is too small to move those.
    const changed = blocks ? range(5) : [0];
    const values = sample.response.values.map((value, row) => value + 1e-4 * changed.includes(row));
    const [before, after] = [sample, { ...sample, response: { ...sample.response, values } }].map(
      (own) => fitCentre(own, SETTINGS).outOfFold,
    );
    for (const row of changed) expect(after[row]).toBe(before[row]);
    expect(after.filter((value, row) => value !== before[row]).length).toBeGreaterThan(200);
  });

  test('its out-of-bag forecast: on noise that forecast does not rise with the response', () => {
    const data = drawColumns(2000, (random) => range(4).map(() => random.normal()));
    const { outOfBag } = fit(data);
    const ownMedians = data.y.map((_, row) => outOfBag[9 * row + 4]);
    expect(correlation(ownMedians, data.y)).toBeLessThan(0.05);
  });

  test("its block's out-of-bag forecast, although a variable tells the blocks apart", () => {
    const sites = drawColumns(60, (random) => [random.normal(), random.normal()]);
    const spread = (values) => Float64Array.from(range(300), (row) => values[Math.floor(row / 5)]);
    const data = { y: spread(sites.y), columns: sites.columns.map(spread) };
    const error = (options) => {
      const { outOfBag } = fit(data, options);
      return mean(data.y.map((y, row) => Math.abs(y - outOfBag[9 * row + 4])));
    };
    expect(error({ blocks })).toBeGreaterThan(0.85 * mean(data.y.map(Math.abs)));
    expect(error({})).toBeLessThan(0.2);
  });
});

test('quantiles never cross, whatever the response and however odd the new values', () => {
  const responses = [(y) => y, Math.round, (y) => Math.max(0, y), (y) => y ** 5, (y) => Number(y > 0)];
  fc.assert(
    fc.property(fc.integer({ min: 30, max: 400 }), fc.nat(responses.length - 1), fc.nat(), (rows, kind, seed) => {
      const data = drawColumns(
        rows,
        (random) => {
          const x = random.normal();
          return [responses[kind](x + random.normal()), random.uniform() < 0.1 ? Number.NaN : x, random.below(4)];
        },
        seed,
      );
      const odd = [-1e9, -3, 0, 0.5, 40, Number.NaN];
      for (const row of fit(data, { levels: [0, 4] }).quantiles([odd, [0, 1, 2, 3, Number.NaN, 0]], evenLevels(199))) {
        expect(row.every(Number.isFinite)).toBe(true);
        expect(row).toEqual(row.toSorted((a, b) => a - b));
      }
    }),
    { seed: 1, numRuns: 25 },
  );
});

test('shifting or scaling the response shifts or scales the forecast', () => {
  const data = drawColumns(400, line);
  const forecast = (change) =>
    fit({ ...data, y: data.y.map(change) })
      .quantiles([[-2, 1, 5, 12]])
      .flat();
  const plain = forecast((y) => y);
  expect(forecast((y) => y + 273.15)).toEqual(plain.map((value) => expect.closeTo(value + 273.15, 5)));
  expect(forecast((y) => y * 1000)).toEqual(plain.map((value) => expect.closeTo(value * 1000, 2)));
});

test('a linear trend is followed beyond the training range, and held far beyond it', () => {
  const [below, above, far, wild] = medians(fit(drawColumns(500, line)).quantiles([[-5, 15, 100, 1e12]]));
  expect(Math.abs(below + 15)).toBeLessThan(1);
  expect(Math.abs(above - 45)).toBeLessThan(1);
  expect(far).toBeLessThan(95);
  expect(wild).toBe(far);
});

test('an effect that levels off is not carried on', () => {
  const data = drawColumns(600, (random) => {
    const x = 10 * random.uniform();
    return [Math.min(x, 4) + random.normal() / 5, x];
  });
  expect(Math.abs(medians(fit(data).quantiles([[20]]))[0] - 4)).toBeLessThan(0.5);
});

test('a pile of zeros stays a pile, and whole numbers stay whole', () => {
  const rain = drawColumns(800, (random) => {
    const x = random.normal();
    return [Math.max(0, x + random.normal() / 2), x];
  });
  const [dry, wet] = fit(rain).quantiles([[-2, 2]]);
  expect(dry).toEqual(DECILES.map(() => 0));
  expect(wet[0]).toBeGreaterThan(1);

  const counts = drawColumns(500, line);
  const forecasts = fit({ ...counts, y: counts.y.map(Math.round) }).quantiles([[1.1, 4.7, 8.3]]);
  expect(forecasts.flat().every(Number.isInteger)).toBe(true);
});

test('gaps that say something are learned', () => {
  const data = drawColumns(600, (random) =>
    random.uniform() < 0.2 ? [-20 + random.normal(), Number.NaN] : line(random),
  );
  const [gap, value] = medians(fit(data).quantiles([[Number.NaN, 5]]));
  expect([gap, value]).toEqual([expect.closeTo(-20, 0), expect.closeTo(15, 0)]);
});

test('each of three hundred levels gets its own centre', () => {
  const { y: effects } = drawColumns(300, (random) => [3 * random.normal()], 2);
  const data = drawColumns(3000, (random) => {
    const level = random.below(300);
    return [effects[level] + random.normal(), level];
  });
  const found = medians(fit(data, { levels: [300] }).quantiles([range(300)]));
  expect(mean(found.map((median, level) => Math.abs(median - effects[level])))).toBeLessThan(0.45);
});

test('an encoded model forecasts the same, and a truncated one is refused', () => {
  const { model, predictor } = fit(drawColumns(300, line));
  const [bytes, columns] = [encodeModel(model), [Float64Array.of(-3, 2, Number.NaN)]];
  expect(openForecaster(bytes).forecaster.quantiles(columns, 3, DECILES)).toEqual(
    predictor.quantiles(columns, 3, DECILES),
  );
  expect(() => openForecaster(bytes.subarray(0, bytes.length - 8))).toThrow();
});
