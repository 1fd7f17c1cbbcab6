// Whether a study's intervals hold. The study sees only the training rows. Then `select --size` and `fit` on all candidates
// learn from those rows, and their gap is measured on others. TABLES picks some, and SPLITS is as in `selecting`.
import { mean, pinball, range, standardDeviation } from '@forestep/core';
import { fit, predict, select, simulate, study } from 'forestep';
import { drawPriced } from '../../support/priced.js';
import { splitWide, wideNames } from '../../support/wide.js';
import { LEVELS } from '../boosting.js';
import { heading, median, row } from '../measure.js';

const SIZES = [1, 2, 3, 5, 10];
const SIMULATED_DRAWS = 6;
/** Test rows in order of time are cut into this many stretches, from which their own error follows. */
const STRETCHES = 20;

const firstRows = (table, rows) =>
  Object.fromEntries(Object.entries(table).map(([name, cells]) => [name, cells.slice(0, rows)]));

const simulated = (model, rows) => (draw) => ({
  train: simulate({ model, rows, seed: 2 * draw + 1 }),
  test: simulate({ model, rows: 5000, seed: 2 * draw + 2 }),
});
const SIMULATED = {
  'model 1, 200 rows': simulated(1, 200),
  'model 1, 1,000 rows': simulated(1, 1000),
  'model 2, 500 rows': simulated(2, 500),
  'model 3, 500 rows': simulated(3, 500),
  'stand-ins, 150 rows': (draw) => ({ ...drawPriced(draw), train: firstRows(drawPriced(draw).train, 150) }),
  'stand-ins, 1,000 rows': drawPriced,
};

async function measure({ train, test, time, observed = Array.from(test.y), names }) {
  const options = { target: 'y', time };
  async function scoreRows(variables) {
    const { model } = await fit(train, { ...options, variables });
    const columns = Object.values((await predict(model, test, { quantiles: LEVELS })).columns);
    return observed.map((y, at) => 2 * mean(columns.map((column, level) => pinball(y - column[at], LEVELS[level]))));
  }
  const { sizes } = await study(train, { ...options, methods: ['selected', 'full'], folds: 5 });
  const { frontier, setAside } = await select(train, { ...options, size: SIZES.at(-1) });
  const full = await scoreRows(
    (names ?? Object.keys(train)).filter((name) => name !== 'y' && !setAside.some((own) => own.name === name)),
  );
  const checks = [];
  for (const { size, difference, low, high } of sizes.filter((own) => SIZES.includes(own.size))) {
    const gaps = (await scoreRows(frontier[size].variables)).map((crps, at) => crps - full[at]);
    const length = time ? Math.floor(gaps.length / STRETCHES) : 1;
    const units = range(Math.floor(gaps.length / length)).map((at) => mean(gaps.slice(at * length, (at + 1) * length)));
    const [gap, slack] = [mean(gaps), (1.96 * standardDeviation(units)) / Math.sqrt(units.length)];
    const reach = gap < difference ? difference - low : high - difference;
    checks.push({
      holds: Math.abs(gap - difference) <= reach,
      agrees: Math.abs(gap - difference) <= Math.hypot(reach, slack),
      isAbove: gap - difference > Math.hypot(reach, slack),
      width: (high - low) / 2 / mean(full),
    });
  }
  return checks;
}

export async function gaps() {
  if (!process.env.FORESTEP_DATA) throw new Error('This benchmark needs FORESTEP_DATA.');
  const splits = process.env.SPLITS?.split(',').map(Number) ?? range(2);
  heading(
    `The 95% intervals of the sizes ${SIZES.join(', ')}`,
    ...['Table', 'Intervals', 'Hold the gap', "Do so, given the test rows' own error", 'Too hopeful', 'Half width, %'],
  );
  const show = (name, checks) =>
    row(
      ...[name, checks.length],
      ...['holds', 'agrees', 'isAbove'].map((field) => checks.filter((check) => check[field]).length),
      100 * median(checks.map(({ width }) => width)),
    );
  const draws = splits.flatMap((split) => range(SIMULATED_DRAWS).map((draw) => split * SIMULATED_DRAWS + draw));
  const kinds = {
    Simulated: Object.entries(SIMULATED).map(([name, make]) => [name, make, draws]),
    Wide: wideNames().map((name) => [name, (split) => splitWide(name, split), splits]),
  };
  for (const [kind, tables] of Object.entries(kinds)) {
    const all = [];
    for (const [name, make, numbers] of tables) {
      if (process.env.TABLES && !process.env.TABLES.split(',').some((own) => own === name || own === kind)) continue;
      const checks = [];
      for (const number of numbers) checks.push(...(await measure(make(number))));
      show(name, checks);
      all.push(...checks);
    }
    if (all.length > 0) show(kind, all);
  }
}
