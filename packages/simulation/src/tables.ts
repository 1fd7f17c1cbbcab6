// The simulation models of Velthoen, Cai and Jongbloed, and a model of pure noise.
import { option, Random, wholeNumber } from '@forestep/core';
import * as z from 'zod';

export const SIGNAL_VARIABLES = ['X1', 'X6', 'X11'];

const correlationError = 'must be a number from 0 up to, but not including, 1';

export const simulateOptions = z.object({
  model: option(
    wholeNumber(0, 3).default(2),
    'N',
    '0: noise; 1: shifts of the mean; 2: mean and spread; 3: an interaction',
  ),
  rows: option(wholeNumber(1, 100_000_000).default(1000), 'N', 'rows to make'),
  rho: option(
    z.number({ error: correlationError }).min(0, correlationError).lt(1, correlationError).default(0),
    'X',
    'the correlation within each block of five columns',
  ),
  columns: option(wholeNumber(1, 99_999).default(25), 'N', 'columns besides y; models 1 to 3 need 11'),
  seed: option(wholeNumber(0, Number.MAX_SAFE_INTEGER).default(1), 'N', 'the seed'),
});

export type Simulation = z.output<typeof simulateOptions>;

/** Each model gives the mean and standard deviation of y, from X1, X6 and X11. */
const MODELS: ((x1: number, x6: number, x11: number) => [number, number])[] = [
  () => [0, 1],
  (x1, x6, x11) => [x1 + x6 / 2 + x11 / 4, 1],
  (x1, x6, x11) => [x1, Math.exp(x6 / 2 + x11 / 3)],
  (x1, x6, x11) => [x1 >= 0 ? x6 * x6 : -x6, x11 >= 0 ? 2 : 1],
];

export function simulatedNames({ columns }: Simulation): string[] {
  return [...Array.from({ length: columns }, (_, index) => `X${index + 1}`), 'y'];
}

/** Each row holds the columns and then y, rounded to six decimals so that a CSV holds them exactly. */
export function* simulatedRows({ model, rows, rho, columns, seed }: Simulation): Generator<number[]> {
  const random = new Random(seed, 'simulation', model);
  const round = (value: number): number => Math.round(value * 1e6) / 1e6 + 0;
  for (let row = 0; row < rows; row++) {
    const values: number[] = [];
    for (let column = 0, shared = 0; column < columns; column++) {
      if (column % 5 === 0) shared = Math.sqrt(rho) * random.normal();
      values.push(round(shared + Math.sqrt(1 - rho) * random.normal()));
    }
    const [mean, deviation] = MODELS[model](values[0], values[5], values[10]);
    values.push(round(mean + deviation * random.normal()));
    yield values;
  }
}
