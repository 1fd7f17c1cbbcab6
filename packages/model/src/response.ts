// The response as a model learns it: on the scale that suits it, in units of its own spread, and with wild values pulled
// in. Scaling the response therefore changes nothing else, and on the plain scale neither does shifting it.
import { mean, quantileOfSorted } from '@forestep/core';
import * as z from 'zod';
import { confine, type Domain, domainSchema, type GivenLimits, isAmount, learnDomain } from './domain.js';
import { clamp } from './inputs.js';
import { type Extremes, learnTaming, type Taming, tame } from './wild.js';

export const SCALES = ['plain', 'root', 'log'] as const;

/** What is learned: the response itself, its square root or its logarithm. */
export type Scale = (typeof SCALES)[number];

export const scalingSchema = z.object({
  scale: z.enum(SCALES),
  /** Added before a logarithm is taken, so that 0 has one. */
  offset: z.number(),
  /** The median and the mean distance from it, on that scale. */
  origin: z.number(),
  unit: z.number().positive(),
  domain: domainSchema,
});

export type Scaling = z.output<typeof scalingSchema>;

export interface Standardized extends Scaling {
  taming: Taming;
  /** What is learned. */
  values: Float64Array;
  /** What forecasts are scored against: the response as it was given, but for wild values. */
  observed: Float64Array;
}

export function toScale(value: number, { scale, offset }: Pick<Scaling, 'scale' | 'offset'>): number {
  if (scale === 'plain') return value;
  return scale === 'root' ? Math.sqrt(Math.max(0, value)) : Math.log(Math.max(1e-300, Math.max(0, value) + offset));
}

/** A root below 0 keeps its sign, so that order is kept. The domain then takes it to 0. */
export function fromScale(value: number, { scale, offset }: Pick<Scaling, 'scale' | 'offset'>): number {
  if (scale === 'plain') return value;
  return scale === 'root' ? value * Math.abs(value) : Math.exp(Math.min(value, 700)) - offset;
}

/** Returns the scales worth trying. Only an amount has more than one, and not where its bounds let it be negative. */
export function listScales(response: Float64Array, given?: GivenLimits): Scale[] {
  const sorted = response.toSorted();
  const isAllowed = !given || (given.lower ?? -1) >= 0;
  // Where nearly all rows have one or two values, there is no shape for a scale to improve.
  const hasShape =
    new Set([0.02, 0.5, 0.7, 0.85, 0.95].map((level) => sorted[Math.floor(level * sorted.length)])).size > 2;
  return isAllowed && hasShape && isAmount(sorted) ? [...SCALES] : ['plain'];
}

/** Zeros get a logarithm a little below those of the small responses. A stray one among positive responses needs none. */
function chooseOffset(sorted: Float64Array): number {
  const first = sorted.findIndex((value) => value > 0);
  return first <= sorted.length / 1000 + 1 ? 0 : quantileOfSorted(sorted.subarray(first), 0.1);
}

/** Returns the standardized value of each response. Single precision drops the rounding errors that differ between units. */
export function standardizeWith(response: Float64Array, known: Scaling & { taming: Taming }): Float64Array {
  const { origin, unit, taming, domain } = known;
  const { lowest = Number.NEGATIVE_INFINITY, highest = Number.POSITIVE_INFINITY } = domain;
  const values = new Float64Array(response.length);
  for (let row = 0; row < values.length; row++) {
    const own = tame(toScale(clamp(response[row], lowest, highest), known), taming);
    values[row] = Math.fround(clamp((own - origin) / unit, -1e30, 1e30));
  }
  return values;
}

export function standardize(
  response: Float64Array,
  scale: Scale = 'plain',
  given?: GivenLimits,
  explained?: Extremes,
): Standardized {
  const sorted = response.toSorted();
  const domain: Domain = learnDomain(sorted, given, explained);
  const form = { scale, offset: scale === 'log' ? chooseOffset(sorted) : 0 };
  const scaled = scale === 'plain' ? sorted : sorted.map((value) => toScale(value, form));
  const taming: Taming = {
    ...learnTaming(scaled),
    explained: explained?.map(([low, high]) => [toScale(low, form), toScale(high, form)]),
  };
  const origin = scaled[scaled.length >> 1] + 0;
  const unit = mean(scaled.map((value) => Math.abs(clamp(value, taming.low, taming.high) - origin))) || 1;
  const known = { ...form, origin, unit, domain, taming };
  const observed = response.map((value) => {
    const own = toScale(value, form);
    return own < taming.wildBelow || own > taming.wildAbove ? fromScale(tame(own, taming), form) : value;
  });
  return { ...known, values: standardizeWith(response, known), observed };
}

/** Turns standardized values into responses, in place. */
export function destandardize(values: Float64Array, scaling: Scaling): Float64Array {
  const { origin, unit, scale, offset } = scaling;
  const form = { scale, offset };
  for (let cell = 0; cell < values.length; cell++) values[cell] = origin + unit * values[cell];
  if (scale !== 'plain') for (let cell = 0; cell < values.length; cell++) values[cell] = fromScale(values[cell], form);
  return values;
}

/** Turns standardized values into the nearest that the response can take, in place. */
export function restore(values: Float64Array, scaling: Scaling): Float64Array {
  return confine(destandardize(values, scaling), scaling.domain, fromScale(scaling.origin, scaling));
}
