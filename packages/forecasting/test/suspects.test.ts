import { Random, range } from '@forestep/core';
import { expect, test } from 'vitest';
import { assignSpells, DAY, findSpells, followErrors } from '../src/index.js';

/** Forecasts are normal around `centre`, with a spread of 1. With `isRain`, 0 stands for all below it. */
function observe({ days, sites = 1, step = DAY, centre = () => 10, isRain, habit }, read = (truth) => truth) {
  const random = new Random(1);
  return range(days).flatMap((day) =>
    range(sites).map((site) => {
      const middle = centre(day, random);
      const value = read(middle + random.normal(), day, site);
      const observed = isRain ? Math.max(0, value) : value;
      const knots = range(9).map((knot) => middle + knot / 2 - 2);
      const sketch = { knots, low: isRain && observed === 0 ? Number.NEGATIVE_INFINITY : observed, high: observed };
      return { time: day * step, delay: 2 * DAY, model: '', site: String(site), sketch, observed, habit };
    }),
  );
}

const describeSpells = (rows) =>
  [...new Set(assignSpells(findSpells(rows)).values())].map(({ kind, rows: own }) => [
    kind,
    own[0].site,
    own[0].time / DAY,
    own.at(-1).time / DAY,
  ]);
const during = (day) => day >= 100 && day < 140;
const showers = { days: 300, isRain: true, centre: (_, random) => 0.7 + random.normal() };

test.each([
  ['at 0', () => 0, 'stuck'],
  ['at a likely value', () => 10.3, 'stuck'],
  ['in kelvin', (truth) => truth + 273.15, 'off'],
  ['ten too high', (truth) => truth + 10, 'off'],
])('a gauge that reads %s is found, alone and among others', (_, read, kind) => {
  for (const sites of [1, 12]) {
    const rows = observe({ days: 200, sites }, (truth, day, site) => (site === 0 && during(day) ? read(truth) : truth));
    expect(describeSpells(rows)).toEqual([[kind, '0', 100, 139]]);
  }
});

test('what all sites share is no fault of a gauge, unless no weather could do it', () => {
  const shifted = (size) =>
    describeSpells(observe({ days: 200, sites: 5 }, (truth, day) => truth + size * Number(during(day))));
  expect(shifted(6)).toEqual([]);
  expect(shifted(273.15).map(([, , ...days]) => days)).toEqual(range(5).map(() => [100, 139]));
});

test('a shift of a spread and a half is not suspect', () => {
  expect(describeSpells(observe({ days: 400 }, (truth, day) => truth + 1.5 * Number(day >= 100)))).toEqual([]);
});

test('a dry gauge is stuck only if rain was forecast', () => {
  const [[kind, , first, last], ...others] = describeSpells(
    observe(showers, (truth, day) => (during(day) ? 0 : truth)),
  );
  expect([kind, others]).toEqual(['stuck', []]);
  expect([first, last]).toEqual([expect.closeTo(100, -1), expect.closeTo(139, -1)]);
  const drought = { ...showers, centre: (day, random) => (during(day) ? -2.5 : 0.7 + random.normal()) };
  expect(describeSpells(observe(drought, (truth, day) => (during(day) ? 0 : truth)))).toEqual([]);
});

test('a lake may stay frozen against the forecast, if it did so in training', () => {
  const lake = (habit) => describeSpells(observe({ ...showers, habit }, (truth, day) => (during(day) ? 0 : truth)));
  expect([lake({ value: 0, persistence: 0.9 }).length, lake({ value: 0, persistence: 0.1 }).length]).toEqual([0, 1]);
});

test('coarse or hourly values may repeat', () => {
  expect(describeSpells(observe({ days: 2000 }, (truth) => 2 * Math.round(truth / 2)))).toEqual([]);
  const calmNight = (truth, hour) => (hour % 24 < 9 ? 10 : truth);
  expect(describeSpells(observe({ days: 500, step: DAY / 24 }, calmNight))).toEqual([]);
});

test('rows that are given several times, as for each lead, hide no stuck gauge', () => {
  const rows = observe({ days: 110 }, (truth, day) => (day >= 103 ? 10.3 : truth));
  expect(describeSpells(rows.flatMap((row) => range(4).map(() => ({ ...row }))))).toEqual([['stuck', '0', 103, 109]]);
});

test('a replay forgets a spell once it is known, and not before', () => {
  const faults = [(truth, day) => (during(day) ? 11.8 : truth), (truth, day) => truth + 4 * Number(day >= 103)];
  const rows = observe({ days: 160, sites: 5 }, (truth, day, site) => faults[site]?.(truth, day) ?? truth);
  const replayed = followErrors(rows, rows, findSpells(rows));
  expect(findSpells(rows).filter(({ knownAt, rows: [first] }) => knownAt > first.time).length).toBeGreaterThan(1);
  for (const place of [...range(14).map((day) => 5 * (101 + day)), 5 * 150 + 1]) {
    const known = rows.filter(({ time }) => time <= rows[place].time - 2 * DAY);
    const suspects = assignSpells(findSpells(known));
    const sound = known.filter((row) => !suspects.has(row));
    expect(followErrors(sound, [rows[place]])).toEqual([replayed[place]]);
  }
});
