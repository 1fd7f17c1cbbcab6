// An effect must not show rows that never occur, nor the halves of a direction.
import { effect, fit } from 'forestep';
import { expect, test } from 'vitest';
import { tableOf } from './support/data.js';

const medians = ({ quantiles }) => quantiles.map((own) => own[2]);
const findSlope = (own) => (medians(own).at(-1) - medians(own)[0]) / (own.values.at(-1) - own.values[0]);

test('a near twin moves with a variable, and an independent one stays', async () => {
  const data = tableOf(1000, (random) => {
    const [low, other] = [random.normal(), random.normal()];
    const high = low + random.normal() / 10;
    return { low, high, other, y: 10 * high - 9 * low + other + random.normal() / 5 };
  });
  const { model, diagnostics } = await fit(data, { target: 'y', variables: 'low,high,other' });
  const low = await effect(model, { variable: 'low' });
  // Alone, low would seem to take 9 from y. Where it is higher in real rows, y is higher by 1.
  expect([low.along, Math.round(findSlope(low))]).toEqual([['high'], 1]);
  expect(diagnostics.effects.find(({ variable }) => variable === 'low')).toMatchObject({ along: ['high'] });
  expect((await effect(model, { variable: 'other' })).along).toBeUndefined();
});

test.each(['wind', 'wind_sin,wind_cos'])('the direction of %s is one effect in degrees', async (variables) => {
  const data = tableOf(1000, (random) => {
    const wind = random.below(360);
    return { wind, y: 3 * Math.cos(((wind - 225) * Math.PI) / 180) + random.normal() / 2 };
  });
  const { model, diagnostics } = await fit(data, { target: 'y', angles: 'wind', variables });
  expect(diagnostics.effects.map(({ variable }) => variable)).toEqual(['wind']);
  const wind = await effect(model, { variable: 'wind' });
  expect([wind.values[0], wind.values.at(-1)]).toEqual([0, 360]);
  for (const [at, degrees] of wind.values.entries())
    expect(Math.abs(medians(wind)[at] - 3 * Math.cos(((degrees - 225) * Math.PI) / 180))).toBeLessThan(0.4);
});
