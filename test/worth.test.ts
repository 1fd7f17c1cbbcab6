// What each variable is worth, what stands in for it, and whether it is a leak.
import { readFileSync } from 'node:fs';
import { mean, range } from '@forestep/core';
import { fit, select } from 'forestep';
import Papa from 'papaparse';
import { describe, expect, test } from 'vitest';
import { simpleTable, tableOf } from './support/data.js';
import { scratch } from './support/files.js';
import { describeShared, shared } from './support/shared.js';
import { splitWide } from './support/wide.js';

describe('worth', () => {
  test('is the rise in risk without a variable, and a noisy copy stands in', async () => {
    const data = simpleTable(1000, ({ a, b, y }, random) => ({ copy: a + random.normal() / 20, y: y + b }));
    const out = scratch('run');
    const { worth, risk } = await select(data, { target: 'y', out });
    const [first, second] = worth;
    expect([first.variable, ...first.standIns].toSorted()).toEqual(['a', 'copy']);
    expect(second).toMatchObject({ variable: 'b', standIns: [] });
    // The CRPS of a normal distribution is in proportion to its spread.
    expect((risk + first.loss) / risk / Math.sqrt(5)).toBeCloseTo(1, 1);
    expect((risk + second.loss) / risk / Math.sqrt(2)).toBeCloseTo(1, 1);
    expect(second.error / second.loss).toSatisfy((share) => share > 0.02 && share < 0.2);
    expect(readFileSync(`${out}/worth.csv`, 'utf8').split('\n').slice(0, 2)).toEqual([
      'variable,loss,error,stand_ins',
      [first.variable, first.loss, first.error, first.standIns].join(),
    ]);
  });

  test('has no independent column as a stand-in: not for noise, and not one that is as useful', async () => {
    for (const seed of range(6)) {
      const data = tableOf(
        200,
        (random) => {
          const x = range(40).map(() => random.normal());
          return { ...Object.fromEntries(x.entries()), y: x[0] + x[1] + x[2] + random.normal() };
        },
        seed,
      );
      for (const size of [2, 6]) {
        const { worth } = await select(data, { target: 'y', size });
        expect(worth.map(({ standIns }) => standIns)).toEqual(range(size).map(() => []));
      }
    }
  });
});

describeShared('worth in real tables', () => {
  test('is next to nothing for the last of many variables, and stand-ins are of their own kind', async () => {
    const { worth, risk } = await select(splitWide('ames', 0).train, { target: 'y', size: 25 });
    // Against the score by which the set was chosen, each of these would seem to be worth about 2%.
    expect(mean(worth.slice(-10).map(({ loss }) => loss / risk))).toBeLessThan(0.01);
    const standIns = Object.fromEntries(worth.map(({ variable, standIns }) => [variable, standIns]));
    expect(standIns).toMatchObject({ Garage_Cars: ['Garage_Area'], Bldg_Type: [], Overall_Cond: [] });
  });
});

describe('a leak', () => {
  const leaksOf = ({ warnings }) => warnings.filter((warning) => warning.includes('leak'));
  const houses = tableOf(800, (random) => {
    const [area, age, noise] = range(3).map(() => random.normal());
    const price = Math.exp(12 + 0.3 * area - 0.15 * age + 0.15 * random.normal());
    return { area, age, noise, 'land tax': 0.012 * price * (1 + random.normal() / 20), price };
  });

  test('is named, with what the others reach and the way to exclude it', async () => {
    const [warning, ...more] = leaksOf(await select(houses, { target: 'price' }));
    expect([warning, more]).toEqual([expect.stringMatching(/^"land tax" may be a leak.*exclude.*land tax/), []]);
    const honest = await select(houses, { target: 'price', exclude: 'land tax' });
    expect(leaksOf(honest)).toEqual([]);
    expect(Number(/others reach ([\d.]+)/.exec(warning)[1]) / honest.risk).toBeCloseTo(1, 1);
  });

  test('is named among the given variables too', async () => {
    expect(leaksOf(await fit(houses, { target: 'price', variables: 'area,age,land tax' }))).toHaveLength(1);
  });

  test('is not a strong cause, nor a column that is mostly empty', async () => {
    const data = simpleTable(800, ({ a, b, noise }, _, row) => ({ c: row < 3 ? a : Number.NaN, y: 5 * a + b + noise }));
    expect(leaksOf(await select(data, { target: 'y' }))).toEqual([]);
  });

  describeShared('in real tables', () => {
    test.each(['hannover-raw', 'seoul', 'power'])('%s has none', async (name) => {
      const time = name === 'power' ? undefined : 'date';
      expect(leaksOf(await select(shared(`skill/${name}.train.csv`), { target: 'y', time }))).toEqual([]);
    });

    test('a tax on the price of a house is one', async () => {
      const { data } = Papa.parse(readFileSync(splitWide('ames', 0).train, 'utf8').trim(), {
        header: true,
        dynamicTyping: true,
      });
      const { tax } = tableOf(data.length, (random, row) => ({
        tax: 0.012 * data[row].y * (1 + random.normal() / 20),
      }));
      const rows = data.map((own, row) => ({ ...own, tax: tax[row] }));
      expect(leaksOf(await select(rows, { target: 'y' }))).toEqual([expect.stringMatching(/^"tax" may be a leak/)]);
    });
  });
});
