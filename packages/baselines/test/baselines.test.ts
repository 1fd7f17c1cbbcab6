import { mean, Random, range } from '@forestep/core';
import { fitRegression, rankResponse, rankVariable } from '@forestep/forest';
import { gaussian } from '@forestep/scores';
import { readTable } from '@forestep/table';
import { expect, test } from 'vitest';
import { readJson } from '../../../test/support/files.js';
import { describeShared, shared } from '../../../test/support/shared.js';
import { combine, maximizeLikelihood } from '../src/likelihood.js';
import { computeBic, forecastByNgr } from '../src/ngr.js';

const columnsOf = async (file) =>
  Object.fromEntries((await readTable(shared(file))).columns.map(({ name, values }) => [name, values]));

describeShared("R's reference values", () => {
  test('NGR matches the coefficients, log-likelihood, BIC and CRPS', async () => {
    const { ngr } = readJson(shared('reference/expected.json'));
    const columns = await columnsOf(ngr.file);
    const y = columns[ngr.target];
    const [x, z] = [ngr.mean, ngr.logVariance].map((terms) =>
      Object.keys(terms).map((name) => columns[name] ?? y.map(() => 1)),
    );
    const fit = maximizeLikelihood(y, x, z, [0, 0]);
    expect([...fit.mean, ...fit.logVariance]).toEqual(
      [...Object.values(ngr.mean), ...Object.values(ngr.logVariance)].map((value) => expect.closeTo(value, 3)),
    );
    expect(fit.logLikelihood).toBeCloseTo(ngr.logLikelihood, 3);
    expect(computeBic(fit, y.length)).toBeCloseTo(ngr.bic, 3);
    const [means, logVariances] = [combine(x, fit.mean), combine(z, fit.logVariance)];
    expect(mean(y.map((value, row) => gaussian(means[row], Math.exp(logVariances[row] / 2)).crps(value)))).toBeCloseTo(
      ngr.crps,
      4,
    );
  });

  test("the regression forest matches ranger's error within 1%, and its importances within 0.03", async () => {
    const { file, target, outOfBagMse, permutationImportance } = readJson(
      shared('reference/expected.json'),
    ).regressionForest;
    const { [target]: y, ...x } = await columnsOf(file);
    const response = rankResponse(y);
    const variables = Object.values(x).map((values) => rankVariable(values, 0, response.rows));
    const { mse, importances } = fitRegression(
      { response, variables },
      { trees: 2000, nodeSize: 5, mtry: 8, seed: [1, 2] },
    );
    expect(Math.abs(mse / outOfBagMse - 1)).toBeLessThan(0.01);
    for (const [name, expected] of Object.entries(permutationImportance))
      expect(Math.abs(importances[Object.keys(x).indexOf(name)] - expected)).toBeLessThan(0.03);
  });
});

test('stepwise NGR finds the mean and spread terms among collinear, constant, gappy and useless columns', () => {
  const random = new Random(1);
  const [centre, spread, noise] = range(3).map(() => Float64Array.from({ length: 2002 }, () => random.normal()));
  centre.set([1, -1], 2000);
  spread.set([1, -1], 2000);
  const y = centre.map((value, row) => 100 + 3 * value + Math.exp(spread[row] / 2) * random.normal());
  const inputs = [
    centre,
    centre.map((value) => 2 * value),
    noise.map(() => 7),
    spread.map((value, row) => (row % 50 === 7 ? Number.NaN : value)),
    noise,
  ];
  const { means, deviations, used, failures } = forecastByNgr(
    y,
    inputs.map((values) => ({ values, levels: 0 })),
    range(2000),
    [2000, 2001],
  );
  expect([used, failures]).toEqual([[0, 3], 0]);
  expect([...means, ...deviations]).toEqual(
    [103, 97, Math.exp(0.5), Math.exp(-0.5)].map((value) => expect.closeTo(value, 0.6)),
  );
});

test('a likelihood without a maximum is reported, and the forecast stays finite', () => {
  const random = new Random(1);
  const wet = Float64Array.from({ length: 200 }, (_, row) => row % 2);
  const forecast = forecastByNgr(
    wet.map((value) => value * Math.exp(random.normal())),
    [{ values: wet, levels: 0 }],
    range(198),
    [198, 199],
  );
  expect(forecast.failures).toBeGreaterThan(0);
  expect([...forecast.means, ...forecast.deviations].every(Number.isFinite)).toBe(true);
});
