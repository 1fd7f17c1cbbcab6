// The chance that a wide table's target is in its top 15%, beside LightGBM on all candidates. TABLES and SPLITS are as in
// `selecting`.
import { readFileSync } from 'node:fs';
import { mean, quantileOfSorted, range } from '@forestep/core';
import { score, select } from 'forestep';
import Papa from 'papaparse';
import { fileWith } from '../../support/files.js';
import { splitWide } from '../../support/wide.js';
import { runBooster } from '../boosters.js';
import { geometricMean, heading, row } from '../measure.js';

const TABLES = ['communities', 'solubility', 'ames', 'windfarm'];

async function measure(split) {
  const [train, test] = [split.train, split.test].map(
    (path) => Papa.parse(readFileSync(path, 'utf8').trim(), { header: true }).data,
  );
  const limit = quantileOfSorted(Float64Array.from(train, ({ y }) => Number(y)).sort(), 0.85);
  const write = (rows, labels) =>
    fileWith(Papa.unparse(rows.map((own) => ({ ...own, y: labels[Number(Number(own.y) > limit)] }))));
  const { model, selected } = await select(write(train, ['no', 'yes']), { target: 'y', time: split.time });
  const { logLoss } = await score(model, write(test, ['no', 'yes']));
  const { answer } = runBooster('chances', { train: write(train, [0, 1]), test: write(test, [0, 1]) });
  const peer = -mean(answer.map((chance, at) => Math.log(split.observed[at] > limit ? chance : 1 - chance)));
  return [selected.length, logLoss, peer, logLoss / peer];
}

export async function events() {
  if (!process.env.FORESTEP_DATA) throw new Error('This benchmark needs FORESTEP_DATA.');
  const splits = process.env.SPLITS?.split(',').map(Number) ?? range(5);
  heading(
    `Splits ${splits.join(', ')}: held-out log loss`,
    'Table',
    'Kept',
    'forestep',
    'LightGBM on all',
    'Ratio',
    'Each',
  );
  for (const name of process.env.TABLES?.split(',') ?? TABLES) {
    const runs = [];
    for (const split of splits) runs.push(await measure(splitWide(name, split)));
    const middles = range(4).map((field) => geometricMean(runs.map((run) => run[field])));
    row(name, ...middles, runs.map((run) => run[3].toFixed(2)).join(', '));
  }
}
