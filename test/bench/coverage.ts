// How many new rows the default's 80% intervals cover. It was tuned on the seeds from 101, which TUNING=1 uses.
import { mean, Random, range } from '@forestep/core';
import { fit, score, select, simulate } from 'forestep';
import { tableOf } from '../support/data.js';
import { heading, row } from './measure.js';

const SEEDS = range(Number(process.env.RUNS ?? 9)).map((at) => at + (process.env.TUNING ? 101 : 1));

/** Each level adds an effect of its own, with this many times the noise's standard deviation. */
function byLevels(levels, each, size) {
  return async (seed) => {
    const effects = new Random(seed, 'effects');
    const own = range(levels).map(() => size * effects.normal());
    const make = (rows, stream) =>
      tableOf(
        rows,
        (random, at) => {
          const x = random.normal();
          return { level: `L${at % levels}`, x, y: own[at % levels] + x + random.normal() };
        },
        stream,
      );
    const options = { target: 'y', variables: 'level,x', categories: 'level', seed };
    return [await fit(make(levels * each, seed), options), make(10_000, 1000 + seed)];
  };
}

const CASES = {
  'Model 2, 2,500 rows': async (seed) => [
    await select(simulate({ model: 2, rows: 2500, seed }), { target: 'y', seed }),
    simulate({ model: 2, rows: 10_000, seed: 1000 + seed }),
  ],
  'Three rows for each of 5,000 levels': byLevels(5000, 3, 2),
  'Ten rows for each of 300 levels': byLevels(300, 10, 2),
};

export async function coverage() {
  heading('On 10,000 new rows', 'Table', '80% covers', 'Least', 'Most', 'CRPS');
  for (const [name, make] of Object.entries(CASES)) {
    const found = [];
    for (const seed of SEEDS) {
      const [{ model }, fresh] = await make(seed);
      found.push(await score(model, fresh));
    }
    const covered = found.map(({ intervals }) => 100 * intervals[1].coverage);
    row(
      name,
      mean(covered),
      Math.min(...covered),
      Math.max(...covered),
      mean(found.map(({ crps }) => crps)).toFixed(4),
    );
  }
}
