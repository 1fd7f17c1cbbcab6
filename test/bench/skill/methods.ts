// Each method forecasts a split's test rows on one thread, and is scored in the same way.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { mean, pinball, range } from '@forestep/core';
import { predict, select } from 'forestep';
import { scratch } from '../../support/files.js';
import { install } from '../../support/install.js';
import { ONE_THREAD, runBooster } from '../boosters.js';

const CRPS_LEVELS = range(20).map((index) => (2 * index + 1) / 40);
export const LEVELS = [...CRPS_LEVELS, 0.01, 0.1, 0.9, 0.99].sort((a, b) => a - b);

/** `quantiles` has a list for each row. An observation on an interval's end counts as covered. */
export function scoresOf(quantiles, observed) {
  const at = (row, level) => quantiles[row][LEVELS.indexOf(level)];
  const covers = (low, high) => mean(observed.map((y, row) => Number(at(row, low) <= y && y <= at(row, high))));
  return {
    crps: 2 * mean(observed.flatMap((y, row) => CRPS_LEVELS.map((level) => pinball(y - at(row, level), level)))),
    covers80: covers(0.1, 0.9),
    covers98: covers(0.01, 0.99),
  };
}

/** A peer may write several forecasts of the rows, and the best on the test rows counts. That favours the peer. */
function byPeer(program, args, { train, test, observed, candidates }) {
  const out = scratch('quantiles.csv');
  const taken = Number(
    execFileSync(program, [...args, train, test, out, LEVELS.join()], { encoding: 'utf8', env: ONE_THREAD }),
  );
  const rows = readFileSync(out, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(',').map(Number));
  const [best] = range(rows.length / observed.length)
    .map((index) => scoresOf(rows.slice(index * observed.length), observed))
    .sort((a, b) => a.crps - b.crps);
  return { ...best, variables: candidates, seconds: taken };
}

export async function byForestep({ train, test, observed, time }, options = {}) {
  const started = performance.now();
  const result = await select(train, { target: 'y', time, threads: 1, ...options });
  const columns = Object.values((await predict(result.model, test, { quantiles: LEVELS })).columns);
  const taken = (performance.now() - started) / 1000;
  const quantiles = observed.map((_, row) => columns.map((column) => column[row]));
  return { ...scoresOf(quantiles, observed), variables: result.selected.length, seconds: taken };
}

const here = (file) => join(import.meta.dirname, file);
const byBooster = (name) => (split) => {
  const { answer, cpu } = runBooster(name, split, LEVELS);
  return { ...scoresOf(answer, split.observed), variables: split.candidates, seconds: cpu };
};

export const METHODS = {
  forestep: (split) => byForestep(split, JSON.parse(process.env.OPTIONS ?? '{}')),
  ranger: (split) => byPeer(install('ranger'), [here('ranger.R')], split),
  LightGBM: byBooster('lightgbm'),
  NGBoost: byBooster('ngboost'),
  '--within off': (split) => byForestep(split, { within: 'off' }),
};
