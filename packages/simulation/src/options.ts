// The simulation study tries each method on a grid of tables whose truth is known.

import { backwardOptions } from '@forestep/baselines';
import { numbers, oneOf, option, texts, wholeNumber } from '@forestep/core';
import * as z from 'zod';

export const EXPERIMENT_METHODS = ['default', 'thorough', 'honest', 'paper', 'backmse'] as const;

export const GRIDS = {
  reduced: { models: [0, 1, 2, 3], rho: [0.4, 0.8], rows: [500, 1000], repeats: 10 },
  paper: { models: [1, 2, 3], rho: [0, 0.4, 0.8], rows: [500, 1000, 2500], repeats: 100 },
};

export const experimentOptions = z.object({
  grid: option(
    oneOf('reduced', 'paper').default('reduced'),
    'NAME',
    'reduced: models 0 to 3, rho 0.4 and 0.8, 500 and 1000 rows, 10 repeats; paper: the published grid',
  ),
  models: option(numbers().optional(), 'LIST', "simulation models, in place of the grid's"),
  rho: option(numbers().optional(), 'LIST', "correlations, in place of the grid's"),
  rows: option(numbers().optional(), 'LIST', "sizes, in place of the grid's"),
  repeats: option(wholeNumber(1, 10_000).optional(), 'N', "data sets in each cell, in place of the grid's"),
  methods: option(
    texts().optional(),
    'LIST',
    `any of ${EXPERIMENT_METHODS.join(', ')} (default: default, paper and backmse)`,
  ),
  ...backwardOptions.shape,
});
