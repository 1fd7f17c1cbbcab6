import { risk, select } from 'forestep';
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

  test('a sum of two candidates, a row number and an ignored time are each warned of', async () => {
    const { warnings } = await select(shared('files/bike_day.csv'), { target: 'cnt', trees: 20, maxSteps: 1 });
    expect(warnings.join('\n')).toMatch(/"registered" and "casual" nearly determine the target/);
    expect(warnings.join('\n')).toMatch(/"instant" only numbers the rows/);
    expect(warnings.join('\n')).toMatch(/autocorrelated.*--time dteday/);
  });
});
