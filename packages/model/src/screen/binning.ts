// A candidate as the screen sees it, in a byte a row, so that a thread can keep thousands from one step to the next.
import { MISSING } from '@forestep/forest';
import type { Input, InputScale } from '../inputs.js';

/** A number has this many bins, which are narrow at both ends, and then one for gaps. */
export const BINS = 32;
export const QUARTERS = 4;

export interface Binned extends Pick<InputScale, 'levels' | 'low' | 'high' | 'mean' | 'deviation'> {
  /** Each row's bin. A category has one for each level. Gaps have the last. */
  bins: Uint8Array | Uint32Array;
  /** Each bin's count of rows. */
  counts: Float32Array;
  /** Each bin's quarter of the rows. A category's levels are dealt to the quarters in turn. */
  quarters: Uint8Array;
}

export function binKeys({
  keys,
  levels,
}: Pick<Input, 'keys' | 'levels'>): Pick<Binned, 'bins' | 'counts' | 'quarters'> {
  const gap = levels || BINS;
  const shift = levels > 0 ? 0 : 24 - Math.log2(BINS);
  const bins = new (gap < 256 ? Uint8Array : Uint32Array)(keys.length);
  const counts = new Float32Array(gap + 1);
  for (let row = 0; row < keys.length; row++) {
    bins[row] = keys[row] === MISSING ? gap : keys[row] >>> shift;
    counts[bins[row]]++;
  }
  const quarters = new Uint8Array(gap + 1);
  for (let bin = 0, before = 0; bin <= gap; before += counts[bin++]) {
    const middle = (before + counts[bin] / 2) / keys.length;
    quarters[bin] = levels > 0 ? bin % QUARTERS : Math.min(QUARTERS - 1, QUARTERS * middle);
  }
  return { bins, counts, quarters };
}

export function binInput(input: Input): Binned {
  const { levels, low, high, mean, deviation } = input.scale;
  return { levels, low, high, mean, deviation, ...binKeys(input) };
}
