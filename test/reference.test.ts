import { mean, pinball, range } from '@forestep/core';
import { predict, risk, select } from 'forestep';
import { expect, test } from 'vitest';
import { readJson } from './support/files.js';
import { describeShared, shared } from './support/shared.js';

describeShared('real data', () => {
  test.each([...Array(10).keys()])('reference risk %i is matched within 0.5%', async (index) => {
    const {
      file,
      rows,
      risk: expected,
      sd: _,
      ...options
    } = readJson(shared('reference/expected.json')).quantileForest[index];
    const result = await risk(shared(file), { ...options, trees: 1000 });
    expect(result.rows.used).toBe(rows);
    expect(Math.abs(result.risk / expected - 1)).toBeLessThan(0.005);
  });

  // The held-out CRPS of ranger 0.14.1, at the better of its two settings in test/bench/skill/ranger.R.
  test.each([
    ['energy', 0.2657],
    ['concrete', 2.874],
  ])('the default beats ranger on %s by a tenth or more', async (name, ranger) => {
    const [train, held] = ['train', 'test'].map((part) => shared(`skill/${name}.${part}.csv`));
    const levels = range(20).map((level) => (2 * level + 1) / 40);
    const { columns, kept } = await predict((await select(train, { target: 'y' })).model, held, {
      quantiles: levels,
      keep: 'y',
    });
    const losses = levels.flatMap((level) => kept.y.map((y, row) => pinball(y - columns[`q${level}`][row], level)));
    expect(2 * mean(losses)).toBeLessThan(0.9 * ranger);
  });

  test('a sum of two candidates, a row number and an ignored time are each warned of', async () => {
    const { warnings } = await select(shared('files/bike_day.csv'), { target: 'cnt', trees: 20, maxSteps: 1 });
    expect(warnings.join('\n')).toMatch(/"registered" and "casual" nearly determine the target/);
    expect(warnings.join('\n')).toMatch(/"instant" only numbers the rows/);
    expect(warnings.join('\n')).toMatch(/autocorrelated.*--time dteday/);
  });
});
