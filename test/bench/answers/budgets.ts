// --budget beside an exhaustive search, which fits every set that the budget buys and keeps the one of least risk.
// DRAWS is the first and the last draw. The search was tuned on those up to 100, and from 1000 on.
import { mean, range, sum } from '@forestep/core';
import { fit, score, select } from 'forestep';
import { drawPriced } from '../../support/priced.js';
import { heading, median, row, seconds } from '../measure.js';

async function measure({ costs, budget, train, test }) {
  const names = Object.keys(costs);
  const sets = range(2 ** names.length)
    .map((mask) => names.filter((_, at) => mask & (1 << at)))
    .filter((set) => set.length > 0 && sum(set.map((name) => costs[name])) <= budget);
  let [own, best] = [];
  const ownSeconds = await seconds(async () => {
    own = await select(train, { target: 'y', costs, budget, threads: 1 });
  });
  const allSeconds = await seconds(async () => {
    for (const variables of sets) {
      const fitted = await fit(train, { target: 'y', variables, threads: 1 });
      if (!best || fitted.forest.risk < best.forest.risk) best = fitted;
    }
  });
  const ratio = (await score(own.model, test)).crps / (await score(best.model, test)).crps;
  if (ratio > 1.01) console.error(`${own.selected} lose ${(100 * ratio - 100).toFixed(1)}% against ${best.selected}.`);
  return { ratio, ownSeconds, allSeconds };
}

export async function budgets() {
  const [first, last] = (process.env.DRAWS ?? '201,260').split(',').map(Number);
  const runs = [];
  for (let draw = first; draw <= last; draw++) runs.push(await measure(drawPriced(draw)));
  const ratios = runs.map(({ ratio }) => ratio);
  heading(
    "Held-out CRPS over an exhaustive search's",
    ...['Draws', 'Within 1%', 'Mean', 'Worst', 'Seconds', "The exhaustive search's"],
  );
  row(
    ...[runs.length, ratios.filter((ratio) => ratio <= 1.01).length],
    ...[mean(ratios).toFixed(3), Math.max(...ratios).toFixed(3)],
    ...['ownSeconds', 'allSeconds'].map((name) => median(runs.map((run) => run[name]))),
  );
}
