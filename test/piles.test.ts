import { sum } from '@forestep/core';
import { effect, fit, study } from 'forestep';
import { expect, test } from 'vitest';
import { simpleTable } from './support/data.js';

const RAIN = simpleTable(400, ({ y }, _, day) => ({ y: Math.max(0, y), day }));
const area = (points, density) => (sum(density) - (density[0] + density.at(-1)) / 2) * (points[1] - points[0]);

test.each(['default', 'paper'])('under %s, an effect keeps a pile apart from its density', async (preset) => {
  const { model, diagnostics } = await fit(RAIN, { target: 'y', variables: 'a', preset, trees: 50, threads: 1 });
  const { at: _, ...found } = await effect(model, { variable: 'a' });
  expect(found).toEqual(diagnostics.effects[0]);
  expect(found.points[0]).toBe(0);
  for (const { density, piles } of found.densities) {
    expect(piles.map(({ at }) => at)).toEqual([0]);
    expect(area(found.points, density) + piles[0].probability).toBeCloseTo(1, 1);
  }
  const chances = found.densities.map(({ piles }) => piles[0].probability);
  expect([chances[0] > 0.9, chances.at(-1) < 0.1]).toEqual([true, true]);
});

test('a response without a pile has none in its effect', async () => {
  const { diagnostics } = await fit(simpleTable(100), { target: 'y', variables: 'a', preset: 'paper', trees: 50 });
  expect(diagnostics.effects[0].densities.filter(({ piles }) => piles)).toEqual([]);
});

test('coverage counts ties at a pile as the PIT histogram does', async () => {
  const { summary, calibration, rows } = await study(RAIN, { target: 'y', time: 'day', folds: 2, methods: 'none' });
  const { coverage } = summary.none.intervals[1];
  expect(coverage).toBeCloseTo(sum(calibration.none.pit.slice(1, 9)) / rows, 2);
  expect(Math.abs(coverage - 0.8)).toBeLessThan(0.05);
});
