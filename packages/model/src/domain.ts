// A domain is the set of values that a response can take. A centre is a smooth number, so without this a forecast would
// smear a pile of zeros and fall between whole numbers.
import * as z from 'zod';

export const domainSchema = z.object({
  /** These are set where the training responses pile up at their smallest or largest value. */
  lowest: z.number().optional(),
  highest: z.number().optional(),
  /** This is set where every training response is `anchor` plus a multiple of `step`. */
  grid: z.object({ anchor: z.number(), step: z.number() }).optional(),
});

export type Domain = z.output<typeof domainSchema>;

/** A grid that is finer than this makes no difference to a forecast. */
const MOST_STEPS = 20_000;
const OFF_GRID = 1e-3;

/** A pile is 5% of the rows, or 1% if that is also twice as many as have the next value. */
function findPile(values: Float64Array): number | undefined {
  const size = values.findIndex((value) => value !== values[0]);
  if (size < 0) return values[0];
  const next = values.lastIndexOf(values[size]) + 1 - size;
  const share = size / values.length;
  return size >= 3 && (share >= 0.05 || (share >= 0.01 && size >= 2 * next)) ? values[0] + 0 : undefined;
}

/** The step is the smallest gap between two values, or a simple fraction of it. */
function findGrid(sorted: Float64Array): Domain['grid'] {
  const anchor = sorted[0] + 0;
  const span = (sorted.at(-1) as number) - anchor;
  let gap = span;
  for (let row = 1; row < sorted.length; row++) {
    const own = sorted[row] - sorted[row - 1];
    if (own > 1e-9 * span && own < gap) gap = own;
  }
  for (let parts = 1; parts <= 10 && (parts * span) / gap <= MOST_STEPS; parts++) {
    const step = span / Math.round((parts * span) / gap);
    const isOnGrid = (value: number): boolean => Math.abs((((value - anchor) / step + 0.5) % 1) - 0.5) < OFF_GRID;
    if (sorted.every(isOnGrid)) return { anchor, step };
  }
  return undefined;
}

export function findPiles(sorted: Float64Array): Pick<Domain, 'lowest' | 'highest'> {
  return { lowest: findPile(sorted), highest: findPile(sorted.toReversed()) };
}

export function learnDomain(sorted: Float64Array, mayPile: boolean): Domain {
  return { ...(mayPile && findPiles(sorted)), grid: findGrid(sorted) };
}

/** Turns standardized values into the nearest that the response can take, in place. Their order stays. */
export function restore(
  values: Float64Array,
  { origin, unit, domain }: { origin: number; unit: number; domain: Domain },
): Float64Array {
  const { lowest = Number.NEGATIVE_INFINITY, highest = Number.POSITIVE_INFINITY, grid } = domain;
  const { anchor, step } = grid ?? { anchor: 0, step: 0 };
  // Where two forecasts a step apart are averaged, the margin keeps rounding errors from choosing between them.
  const half = 0.5 - 1e-4;
  // Single precision leaves a pile's own value this far off.
  const near = (end: number): number => (Number.isFinite(end) ? 2e-7 * Math.abs(end - origin) : 0);
  const [above, below] = [lowest + near(lowest), highest - near(highest)];
  for (let cell = 0; cell < values.length; cell++) {
    let value = origin + unit * values[cell];
    if (step > 0) value = anchor + step * Math.floor((value - anchor) / step + half);
    values[cell] = value <= above ? lowest : value >= below ? highest : value;
  }
  return values;
}
