// Forecast skill on real tables, beside the peers. TUNING=1 uses the splits on which the design was chosen. METHODS and
// TABLES pick a part, and OPTIONS is JSON for `select`.
import { mean } from '@forestep/core';
import { geometricMean, heading, row } from '../measure.js';
import { METHODS } from './methods.js';
import { splitsOf, tableNames } from './splits.js';

const percent = (share) => `${(100 * share).toFixed(1)}%`;

/** Coverage says little where many rows share a value. */
function isContinuous({ observed }) {
  const counts = new Map();
  for (const y of observed) counts.set(y, (counts.get(y) ?? 0) + 1);
  return Math.max(...counts.values()) < observed.length / 5;
}

async function meanScores(method, splits) {
  const all = [];
  for (const split of splits) all.push(await METHODS[method](split));
  const means = Object.keys(all[0]).map((name) => [name, mean(all.map((scores) => scores[name]))]);
  return { ...Object.fromEntries(means), firstCrps: all[0].crps };
}

export async function skill() {
  if (!process.env.FORESTEP_DATA) throw new Error('The skill benchmark needs FORESTEP_DATA.');
  const methods = [...new Set(['ranger', ...(process.env.METHODS?.split(',') ?? Object.keys(METHODS))])];
  const tables = [];
  const columns = ['CRPS', 'Over ranger', 'First split', '80% covers', '98% covers', 'Variables', 'Seconds'];
  heading('Held-out rows, mean of the splits', 'Table', 'Splits', 'Method', ...columns);
  for (const name of process.env.TABLES?.split(',') ?? tableNames()) {
    const splits = splitsOf(name, Boolean(process.env.TUNING));
    const scores = {};
    for (const method of methods) {
      const own = await meanScores(method, splits);
      const ranger = scores.ranger ?? own;
      scores[method] = { ...own, ratio: own.crps / ranger.crps };
      const ratios = [scores[method].ratio, own.firstCrps / ranger.firstCrps].map((ratio) => ratio.toFixed(3));
      const covers = [own.covers80, own.covers98].map(percent);
      row(name, splits.length, method, own.crps, ...ratios, ...covers, own.variables, own.seconds);
    }
    tables.push({ scores, continuous: isContinuous(splits[0]) });
  }

  heading('All tables', 'Method', 'Over ranger', 'Worst table', '80% covers', '98% covers', 'Variables', 'Seconds');
  for (const method of methods) {
    const all = (field, among = tables) => among.map(({ scores }) => scores[method][field]);
    const continuous = tables.filter((table) => table.continuous);
    row(
      method,
      geometricMean(all('ratio')).toFixed(3),
      Math.max(...all('ratio')).toFixed(3),
      ...['covers80', 'covers98'].map((field) => percent(mean(all(field, continuous)))),
      mean(all('variables')),
      mean(all('seconds')),
    );
  }
}
