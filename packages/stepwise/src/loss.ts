// A loss is what a selection minimizes. Every loss but squared error is a mean of pinball losses at some levels.
import { evenLevels, InputError, quote, rounded } from '@forestep/core';
import * as z from 'zod';

/** A row's loss, from its response and its out-of-bag quantiles at `levels`. Lower is better. */
export type CustomLoss = (observed: number, quantiles: Float64Array, levels: readonly number[]) => number;

/** How a worker scores a fit. A custom loss is applied by the caller, since a function cannot travel. */
export const scoringSchema = z.union([z.object({ scale: z.number() }), z.enum(['squared', 'custom'])]);

export interface Loss {
  /** The name as a result shows it. For a function, it is the source text. */
  name: string;
  levels: number[];
  splitLevels: number[];
}

const USUAL_LEVEL: Record<string, number> = { upper: 0.8, lower: 0.2, interval: 0.8 };
const tidy = (level: number): number => rounded(level, 12);

function chooseLevels(kind: string, level: number): number[] {
  if (kind === 'quantile') return [level];
  if (kind === 'interval') return [(1 - level) / 2, (1 + level) / 2].map(tidy);
  return evenLevels(4).map((share) => tidy(kind === 'upper' ? level + share * (1 - level) : share * level));
}

export function parseLoss(given: string | CustomLoss, quantiles: number[] | undefined): Loss {
  const levels = quantiles ?? evenLevels(9);
  if (typeof given === 'function') return { name: `custom: ${given}`, levels, splitLevels: levels };
  if (given === 'crps') return { name: given, levels, splitLevels: levels };
  if (quantiles) throw new InputError(`--quantiles belongs to --loss crps. ${quote(given)} has levels of its own.`);
  if (given === 'squared' || given === 'mse') return { name: 'squared', levels, splitLevels: [0.5] };
  const [, kind, text] = /^(quantile|upper|lower|interval)(?:[:=](.+))?$/.exec(given) ?? [];
  const level = text === undefined ? USUAL_LEVEL[kind] : Number(text);
  if (!(level > 0 && level < 1)) {
    throw new InputError(
      `--loss must be crps, squared, or one of quantile:0.9, upper:0.8, lower:0.2 and interval:0.8 with a level between 0 and 1, not ${quote(given)}.`,
    );
  }
  return { name: `${kind}:${level}`, levels: chooseLevels(kind, level), splitLevels: chooseLevels(kind, level) };
}

export function parseScoring(name: string): z.output<typeof scoringSchema> | undefined {
  if (name === 'squared') return name;
  if (name.startsWith('custom')) return 'custom';
  // The interval score is 2/α times the sum of its two pinball losses.
  return name.startsWith('interval:') ? { scale: 2 / (1 - Number(name.slice('interval:'.length))) } : undefined;
}
