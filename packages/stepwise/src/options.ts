import { fraction, oneOf, option, quantileLevels, texts, toggle, wholeNumber } from '@forestep/core';
import * as z from 'zod';
import type { CustomLoss } from './loss.js';

const MOST_ROWS = 100_000_000;

function numberOr<const Word extends string>(word: Word, least: number): z.ZodType<number | Word, number | Word> {
  const error = `must be a whole number from ${least} to ${MOST_ROWS}, or ${word}`;
  return z.custom<number | Word>((value) => value === word || wholeNumber(least, MOST_ROWS).safeParse(value).success, {
    error,
  });
}

const WITHIN = 'must be a share below 1 such as 0.02, a percentage such as 2%, or off';

function parseWithin(given: number | string): number | 'off' {
  if (typeof given === 'number' || given === 'off') return given;
  const [, number, percent] = /^\s*([\d.]+)\s*(%?)\s*$/.exec(given) ?? [];
  return Number(percent ? `${number}e-2` : number);
}

const BUDGET = 'must be a number that is not negative';

const BOUNDS = 'must be LOWER,UPPER with the lower one smaller and at least one given, as in 0, or 0,100; or none';

type GivenBounds = string | readonly (number | null | undefined)[];

function parseBounds(given: GivenBounds): { lower?: number; upper?: number } | 'none' {
  if (given === 'none') return given;
  const ends = typeof given === 'string' ? given.split(',').map((end) => (end.trim() === '' ? null : end)) : given;
  const [lower, upper] = ends.map((end) =>
    end === null || end === undefined || /inf/i.test(`${end}`) ? undefined : +end,
  );
  return ends.length === 2 ? { lower, upper } : {};
}

function areBounds(bounds: ReturnType<typeof parseBounds>): boolean {
  if (bounds === 'none') return true;
  const { lower = Number.NEGATIVE_INFINITY, upper = Number.POSITIVE_INFINITY } = bounds;
  return lower < upper && (Number.isFinite(lower) || Number.isFinite(upper));
}

export const forestOptions = z.object({
  preset: option(
    oneOf('default', 'honest', 'paper').default('default'),
    'NAME',
    'default; honest, which selects and forecasts with honest forests alone; or paper, the published procedure',
  ),
  trees: option(
    wholeNumber(1, 100_000).optional(),
    'N',
    "the most trees in each candidate's forest (default: 100; honest and risk: 500; paper: 1000)",
  ),
  nodeSize: option(
    numberOr('auto', 1).optional(),
    'N',
    'a node with at most this many growing rows is a leaf (default: auto; paper: 1)',
  ),
  sampleFraction: option(fraction().default(0.5), 'X', 'the share of rows that each tree draws'),
  mtry: option(wholeNumber(1, 100_000).optional(), 'N', 'variables tried at a split (default: all)'),
  quantiles: option(
    quantileLevels(199).optional(),
    'LEVELS',
    'the quantile levels of the risk: a count or a list (default: 9)',
  ),
  splitQuantiles: option(
    quantileLevels(199).optional(),
    'LEVELS',
    'the levels that make classes in a node (default: those of the risk; honest and risk: 0.1,0.5,0.9 unless you set those or the node size)',
  ),
  loss: option(
    z
      .custom<string | CustomLoss>((value) => typeof value === 'string' || typeof value === 'function', {
        error: 'must be the name of a loss',
      })
      .default('crps'),
    'NAME',
    'what to minimize: crps, squared, quantile:0.9, upper:0.8, lower:0.2 or interval:0.8, with any level',
  ),
  bounds: option(
    z
      .custom<GivenBounds>((value) => typeof value === 'string' || Array.isArray(value), { error: BOUNDS })
      .transform(parseBounds)
      .refine(areBounds, { error: BOUNDS })
      .optional(),
    'LOW,HIGH',
    "the target's limits, as in 0, or 0,100; or none (default: an end at which it piles up)",
  ),
  maxSample: option(
    numberOr('all', 20).optional(),
    'N',
    'the most rows that one tree draws, or all (default: 10000; paper: all)',
  ),
  scoreRows: option(
    numberOr('all', 20).optional(),
    'N',
    'the most rows on which risk is scored, or all (default: 20000; paper: all)',
  ),
  seed: option(wholeNumber(0, Number.MAX_SAFE_INTEGER).default(1), 'N', 'the seed of all randomness'),
});

export const procedureOptions = z.object({
  alpha: option(fraction().default(0.05), 'X', 'the level of the tests that accept a variable'),
  within: option(
    z
      .custom<number | string>((value) => typeof value === 'number' || typeof value === 'string', { error: WITHIN })
      .transform(parseWithin)
      .refine((share) => share === 'off' || (share >= 0 && share < 1), { error: WITHIN })
      .optional(),
    'X',
    'keep the smallest set whose risk is within this share of the best: 0.02 or 2%; off stops at the tests (default: 1%; with --budget, 0)',
  ),
  size: option(
    wholeNumber(1, 100_000).optional(),
    'N',
    'keep the best set of this many variables, with those of --start',
  ),
  minSize: option(wholeNumber(1, 100_000).optional(), 'N', 'keep at least this many variables, even if fewer would do'),
  costs: option(
    z
      .union([texts(), z.record(z.string(), z.number())], { error: 'must be names with their prices, or a file' })
      .optional(),
    'NAME=COST',
    "keep the cheapest set that is good enough: prices as in a=3,'t2m.*=10','*=1', or a file with the columns name and cost",
  ),
  budget: option(
    z.number({ error: BUDGET }).min(0, { error: BUDGET }).optional(),
    'X',
    'with --costs, keep the best set that this much buys',
  ),
  maxSteps: option(wholeNumber(1, 100_000).optional(), 'N', 'let at most this many variables enter'),
  shadows: option(
    wholeNumber(0, 1000)
      .refine((count) => count !== 1, { error: 'must be 0, or at least 2' })
      .optional(),
    'N',
    'shuffled copies that a winner must beat; 0 turns the check off (default: 20; paper: 0)',
  ),
  thorough: toggle('take no shortcuts: score every candidate at every step, and try to swap every variable'),
  pairs: toggle('when no single candidate passes, try pairs before stopping'),
  pairBudget: option(wholeNumber(1, 100_000).default(300), 'N', 'the most pairs to try at one step'),
  finalTrees: option(
    wholeNumber(1, 100_000).optional(),
    'N',
    'the most trees in each final forest (default: --trees if given, otherwise 300; honest and paper: 1000)',
  ),
});

export const stabilityOptions = z.object({
  stability: option(
    wholeNumber(2, 1000).optional(),
    'N',
    'repeat on this many random halves of the rows, and count how often each variable is chosen',
  ),
});

export type MethodOptions = z.output<typeof forestOptions> &
  Partial<z.output<typeof procedureOptions> & z.output<typeof stabilityOptions>>;
