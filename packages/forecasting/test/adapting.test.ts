import { mean, normalQuantile, Random, range } from '@forestep/core';
import { weightedSample } from '@forestep/scores';
import { describe, expect, test } from 'vitest';
import { DAY, followErrors, sketchRows, withCorrections } from '../src/index.js';

const same = (value) => value;
const CELLS = range(400).map((cell) => (cell + 0.5) / 400);
const SCORES = CELLS.map(normalQuantile);

/** Forecasts `shape` of a normal variable around its one input. */
function forecasterOf(shape, scale) {
  return {
    scale: { forward: same, back: same, snap: same, ...scale },
    quantiles: ([centres], count, levels) =>
      Float64Array.from(range(count).flatMap((row) => levels.map((p) => shape(centres[row] + normalQuantile(p))))),
    eachDistribution([centres], count, visit) {
      const weights = new Float64Array(400).fill(1 / 400);
      for (const row of range(count))
        visit(
          row,
          Float64Array.from(SCORES, (score) => shape(centres[row] + score)),
          weights,
        );
    },
  };
}

const wet = (value) => Math.max(0, value);
const KINDS = {
  plain: [same, {}],
  rain: [wet, { snap: wet }],
  counts: [(value) => wet(Math.round(value)), { snap: (value) => wet(Math.round(value)) }],
  positive: [Math.exp, { forward: Math.log, back: Math.exp }],
};

describe.each(Object.entries(KINDS))('a forecast of the kind %s', (_, [shape, scale]) => {
  const base = forecasterOf(shape, scale);

  test('is moved as the quantity behind it, and stays what the response can be', () => {
    const moved = withCorrections(base, { inputs: [Float64Array.of(0.2)] }, [{ shift: 0.6, stretch: 1.3 }]);
    const truth = weightedSample(Float64Array.from(SCORES, (score) => shape(0.8 + 1.3 * score)));
    const levels = [0.05, 0.2, 0.5, 0.8, 0.95];
    const quantiles = moved.forecaster.quantiles(moved.inputs, 1, levels);
    expect([...quantiles]).toEqual(
      levels.map((level) => expect.closeTo(shape(0.8 + 1.3 * normalQuantile(level)), 0.7)),
    );
    moved.forecaster.eachDistribution(moved.inputs, 1, (_, values, weights) => {
      expect(values.map(base.scale.snap)).toEqual(values.toSorted());
      expect(weightedSample(values, weights).cdf(shape(0))[1]).toBeCloseTo(truth.cdf(shape(0))[1], 1.3);
    });
  });

  test('learns a shift of that quantity, and leaves a sound model alone', () => {
    const random = new Random(1);
    const centres = Float64Array.from(range(400), () => 0.5 + random.normal());
    const observed = centres.map((centre, day) => shape(centre + random.normal() + (day < 200 ? 0 : 1.5)));
    const rows = sketchRows(base, { inputs: [centres] }, observed).map((sketch, day) => dated(day, sketch));
    const shifts = followErrors(rows, rows).map(({ shift }) => shift);
    expect(mean(shifts.slice(0, 200).map(Math.abs))).toBeLessThan(0.1);
    expect(mean(shifts.slice(230))).toBeCloseTo(1.5, 0.3);
  });
});

function dated(day, sketch, site = '') {
  return { time: day * DAY, delay: 2 * DAY, model: '', site, sketch };
}

/** Rows whose forecast is standard normal. `error` gives each one's observation, or NaN. */
function network(days, sites, error) {
  const random = new Random(2);
  const knots = range(9).map((knot) => knot / 2 - 2);
  return range(days).flatMap((day) =>
    range(sites).map((site) => {
      const value = error(random.normal(), day, site);
      return dated(day, { knots, low: value, high: value }, String(site));
    }),
  );
}

const follow = (rows) => followErrors(rows, rows);
const largest = (corrections, read) => Math.max(...corrections.map((own) => Math.abs(read(own))));

test('one wild observation does no harm', () => {
  const [sound, wild] = [0, 1e9].map((cell) => follow(network(150, 1, (noise, day) => (day === 100 ? cell : noise))));
  const changes = wild.map(
    ({ shift, stretch }, day) => Math.abs(shift - sound[day].shift) + Math.abs(stretch - sound[day].stretch),
  );
  expect(Math.max(...changes)).toBeLessThan(0.4);
  expect(mean(changes.slice(100))).toBeLessThan(0.1);
});

test('a huge change is followed too, and so is its end', () => {
  const found = follow(network(300, 1, (noise, day) => noise + (day >= 100 && day < 200 ? 30 : 0)));
  expect(largest(found.slice(135, 200), ({ shift }) => shift - 30)).toBeLessThan(1.5);
  expect(largest(found.slice(235), ({ shift }) => shift)).toBeLessThan(1.5);
  expect(found.at(-1).stretch).toBeLessThan(1.3);
});

test('the width follows the size of the errors, but training rows never narrow it', () => {
  const stretchAt = (size, isTrained) =>
    follow(network(120, 3, (noise) => size * noise).map((row) => ({ ...row, isTrained }))).at(-1).stretch;
  expect([stretchAt(2, false), stretchAt(0.6, false), stretchAt(0.6, true)]).toEqual([
    expect.closeTo(2, 0.2),
    expect.closeTo(0.6, 0.6),
    expect.closeTo(1, 1),
  ]);
});

test("a site's own bias stays its own, and a silent site gets the network's", () => {
  const error = (noise, day, site) => (site === 0 ? Number.NaN : noise + (day >= 40 ? 1 : 0) + (site === 1 ? 2 : 0));
  const last = follow(network(80, 20, error)).slice(-20);
  expect(last.slice(0, 3).map(({ shift }) => shift)).toEqual([1, 3, 1].map((shift) => expect.closeTo(shift, 0.2)));
});

test('after a long gap the correction has faded, and is learned anew', () => {
  const rows = network(1500, 1, (noise, day) => (day < 100 ? noise + 2 : day < 1400 ? Number.NaN : noise - 2));
  const found = follow(rows);
  expect([found[1400].shift, found[1415].shift]).toEqual([expect.closeTo(0, 0.5), expect.closeTo(-2, -0.2)]);
});

test('a correction depends on neither later rows nor the order of earlier ones', () => {
  const rows = network(160, 4, (noise) => noise + 1).map((row) => ({ ...row, time: row.time / 4, delay: 1.5 * DAY }));
  const replayed = follow(rows);
  for (const place of [100, 333, 639]) {
    const known = rows.filter(({ time }) => time <= rows[place].time - 1.5 * DAY).reverse();
    const later = rows.filter(({ time }) => time >= rows[place].time);
    expect(followErrors([...later, ...known], [{ ...rows[place], delay: 0 }])).toEqual([replayed[place]]);
    expect(replayed[place].shift).toBeGreaterThan(0.3);
  }
});
