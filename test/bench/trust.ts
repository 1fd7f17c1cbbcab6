// How often the default selects anything from noise. It was tuned on seeds from 1001 to 1200, which TUNING=1 uses.
import { mean, range, standardDeviation } from '@forestep/core';
import { select } from 'forestep';
import { tableOf } from '../support/data.js';
import { heading, row } from './measure.js';

const RUNS = Number(process.env.RUNS ?? 100);
const OPTIONS = JSON.parse(process.env.OPTIONS ?? '{}');
const FIRST_SEED = process.env.TUNING ? 1001 : 5001;
const estimate = (values) =>
  `${mean(values).toFixed(3)} ± ${(standardDeviation(values) / Math.sqrt(values.length)).toFixed(3)}`;

const KINDS = {
  normal: (random) => random.normal(),
  binary: (random) => Number(random.uniform() < 0.3),
  discrete: (random) => random.below(5),
  heavy: (random) => random.normal() / Math.abs(random.normal()) ** 0.5,
  rain: (random) => Math.max(0, random.normal()) ** 2,
  gappy: (random) => (random.uniform() < 0.3 ? null : random.normal()),
};
const noise = (kinds, response, seed, rows = 1000) =>
  tableOf(
    rows,
    (random) => ({
      ...Object.fromEntries(range(25).map((column) => [`X${column}`, KINDS[kinds[column % kinds.length]](random)])),
      y: KINDS[response](random),
    }),
    seed,
  );

function autoregressive(coefficient, seed) {
  const state = new Map();
  const next = (name, random) =>
    state
      .set(
        name,
        state.has(name)
          ? coefficient * state.get(name) + Math.sqrt(1 - coefficient ** 2) * random.normal()
          : random.normal(),
      )
      .get(name);
  return tableOf(
    600,
    (random, time) => ({
      time,
      ...Object.fromEntries(
        ['y', ...range(25).map((column) => `X${column}`)].map((name) => [name, next(name, random)]),
      ),
    }),
    seed,
  );
}

async function selections(runs, make, options = {}) {
  const all = [];
  for (const run of range(runs))
    all.push(
      (await select(make(FIRST_SEED + run), { target: 'y', seed: FIRST_SEED + run, ...OPTIONS, ...options })).selected,
    );
  return all;
}

export async function falseAlarms() {
  heading('Noise, 25 candidates', 'Data', 'Runs', 'Share that select anything');
  const cases = [
    ['normal', (seed) => noise(['normal'], 'normal', seed)],
    [
      'normal, binary, discrete, heavy-tailed and partly missing columns; heavy-tailed response',
      (seed) => noise(['normal', 'binary', 'discrete', 'heavy', 'gappy'], 'heavy', seed),
    ],
    ['normal, 250 rows', (seed) => noise(['normal'], 'normal', seed, 250)],
    ['a response of 0 or 1', (seed) => noise(['normal'], 'binary', seed)],
    ['a response that is 0 in half of the rows', (seed) => noise(['normal'], 'rain', seed)],
    ...[0.6, 0.9].map((coefficient) => [
      `AR(1) ${coefficient}, 600 rows, with --time`,
      (seed) => autoregressive(coefficient, seed),
      { time: 'time' },
    ]),
  ];
  for (const [name, make, options] of cases)
    row(
      name,
      RUNS,
      estimate((await selections(RUNS, make, { ...options, maxSteps: 1 })).map((selected) => selected.length)),
    );
}
