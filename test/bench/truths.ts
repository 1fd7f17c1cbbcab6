// The default on tables whose true distribution is known. TUNING=1 uses the seeds on which it was designed.
import { mean, range, sum } from '@forestep/core';
import { predict, select } from 'forestep';
import { ALL_LEVELS, drawTruth, judgeForecasts, TAIL_LEVELS, TRUTHS } from '../support/truths.js';
import { heading, REPEATS, row } from './measure.js';

const FIRST_SEED = process.env.TUNING ? 101 : 501;

async function judge(name, rows, seed, testRows) {
  const { model } = await select(drawTruth(name, rows, seed).table, { target: 'y' });
  const test = drawTruth(name, testRows, seed, { isTraining: false });
  const { columns } = await predict(model, test.table, { quantiles: ALL_LEVELS });
  return judgeForecasts(test, (place, level) => columns[`q${level}`][place]);
}

export async function truths() {
  const tails = TAIL_LEVELS.map((level) => `Beyond ${level}, over the truth's`);
  heading('Known truths, 2,000 rows', 'Truth', "CRPS over the truth's", 'Worst seed', ...tails);
  const all = [];
  const beyond = (runs) =>
    TAIL_LEVELS.map((_, at) => [0, 1].map((side) => sum(runs.map((run) => run.beyond[at][side]))));
  for (const name of Object.keys(TRUTHS)) {
    const runs = [];
    for (const repeat of range(REPEATS)) runs.push(await judge(name, 2000, FIRST_SEED + repeat, 5000));
    const ratios = runs.map(({ ratio }) => ratio);
    row(name, mean(ratios).toFixed(3), Math.max(...ratios).toFixed(3), ...beyond(runs).map((pair) => pair.join(' / ')));
    all.push(...runs);
  }
  row('All', mean(all.map(({ ratio }) => ratio)).toFixed(3), '', ...beyond(all).map(([own, best]) => own / best));

  heading('30 rows, 40 tables of each', 'Truth', 'Outside the 98% interval', 'Outside the 99.8% interval');
  for (const name of ['normal', 'changing spread', 'log-normal', 'exponential', 'skewed errors', 'heavy tails']) {
    const runs = [];
    for (const repeat of range(40)) runs.push(await judge(name, 30, FIRST_SEED + repeat, 200));
    const [least, low, high, most] = beyond(runs).map(([own]) => own / (2 * runs.length));
    row(name, `${(low + high).toFixed(1)}%`, `${(least + most).toFixed(1)}%`);
  }
}
