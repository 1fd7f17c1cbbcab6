/// <reference path="./jstat.d.ts" />
import jStat from 'jstat';

/** Returns P(T ≥ t) for Student's t. It stays accurate far out in the tail, where 1 − cdf would round to 0. */
export function studentTail(t: number, degrees: number): number {
  const tail = jStat.ibeta(degrees / (degrees + t * t), degrees / 2, 0.5) / 2;
  return t > 0 ? tail : 1 - tail;
}

/** Returns P(Bin(trials, ½) ≥ wins), summed exactly. */
export function binomialTail(wins: number, trials: number): number {
  let ways = 1n;
  let total = 0n;
  for (let losses = 0; losses <= trials - wins; losses++) {
    total += ways;
    ways = (ways * BigInt(trials - losses)) / BigInt(losses + 1);
  }
  const shift = Math.max(0, 4 * total.toString(16).length - 64);
  return Number(total >> BigInt(shift)) * 2 ** (shift - trials);
}

export const normalCdf = (z: number): number => jStat.normal.cdf(z, 0, 1);
export const normalDensity = (z: number): number => jStat.normal.pdf(z, 0, 1);
export const normalQuantile = (level: number): number => jStat.normal.inv(level, 0, 1);
