// An option of the method either changes what comes out, or is refused.
import { fit, predict, select } from 'forestep';
import { expect, test } from 'vitest';
import { forestOptions, procedureOptions, stabilityOptions } from '../packages/stepwise/src/options.js';
import { simpleTable } from './support/data.js';

const DATA = simpleTable(200, ({ y, b }, random) => ({ y: y + b, d: random.normal(), e: random.normal() }));
const QUICK = { target: 'y', trees: 20, finalTrees: 30, threads: 1 };

const OF_THE_MODEL = {
  preset: 'honest',
  nodeSize: 5,
  sampleFraction: 0.3,
  mtry: 1,
  quantiles: [0.02, 0.98],
  splitQuantiles: [0.5],
  loss: 'quantile:0.9',
  bounds: '-9,9',
  maxSample: 30,
  scoreRows: 30,
  seed: 2,
  finalTrees: 31,
};
const OF_THE_SEARCH = {
  trees: 40,
  alpha: 1e-30,
  within: 0.9,
  size: 1,
  minSize: 4,
  costs: 'a=1,*=9',
  budget: 1,
  maxSteps: 1,
  shadows: 3,
  thorough: true,
  pairs: true,
  pairBudget: 1,
  stability: 2,
};
/** What an option needs beside it in order to act. */
const WITH = { within: { alpha: 1e-4 }, costs: { within: 0.5 }, budget: { costs: '*=1' }, pairBudget: { pairs: true } };

test('every option of the method is tried here', () => {
  const all = [forestOptions, procedureOptions, stabilityOptions].flatMap(({ shape }) => Object.keys(shape));
  expect(Object.keys({ ...OF_THE_MODEL, ...OF_THE_SEARCH }).sort()).toEqual(all.sort());
});

test.each(Object.entries(OF_THE_MODEL))('%s reaches the forecasts of the final model', async (name, value) => {
  async function forecasts(more) {
    const { model } = await fit(DATA, { ...QUICK, variables: 'a,b,c', ...more });
    return (await predict(model, DATA, { quantiles: [1e-6, 0.1, 0.5, 0.9] })).columns;
  }
  expect(await forecasts({ [name]: value })).not.toEqual(await forecasts({}));
});

test.each(Object.entries(OF_THE_SEARCH))('%s reaches the search', async (name, value) => {
  async function course(more) {
    const { steps, stability } = await select(DATA, { ...QUICK, ...WITH[name], ...more });
    return { steps, stability };
  }
  expect(await course({ [name]: value })).not.toEqual(await course({}));
});
