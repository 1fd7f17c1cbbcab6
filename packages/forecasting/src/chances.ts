// The chance of passing a threshold, and the mean, from the values and weights of a forecast.
import { exceeds, range, rounded } from '@forestep/core';

/** 1 is above a threshold, and −1 below it. */
export type Side = 1 | -1;

export function passes(value: number, threshold: number, side: Side): boolean {
  return exceeds(side * value, side * threshold);
}

export function chanceOf(values: Float64Array, weights: Float64Array, threshold: number, side: Side): number {
  if (Number.isNaN(threshold)) return Number.NaN;
  let chance = 0;
  for (let bin = side > 0 ? values.length - 1 : 0; passes(values[bin], threshold, side); bin -= side)
    chance += weights[bin];
  return Math.min(1, rounded(chance, 10));
}

/**
 * A distribution's outermost value stands for all that lies beyond, so a chance of 0 is looked up again among the
 * quantiles that leave these shares outside. Four to a decade give a smooth tail's chance to about a percent.
 */
export const FAR_SHARES = range(29).map((step) => 10 ** (-5 - step / 4));

/** Returns the chance of passing a threshold, from the quantiles that leave FAR_SHARES outside, the nearest first. */
export function farChanceOf(quantiles: ArrayLike<number>, threshold: number, side: Side): number {
  const first = range(quantiles.length).find((step) => passes(quantiles[step], threshold, side));
  if (first === undefined) return 0;
  if (first === 0) return FAR_SHARES[0];
  const way = Math.max(0, (threshold - quantiles[first - 1]) / (quantiles[first] - quantiles[first - 1]));
  return rounded(FAR_SHARES[first - 1] * (FAR_SHARES[first] / FAR_SHARES[first - 1]) ** way, 3);
}

/** Returns the mean and the mean distance from it. Measuring from a middle value keeps an offset from costing digits. */
export function meanOf(values: Float64Array, weights: Float64Array): { mean: number; spread: number } {
  const origin = values[values.length >> 1];
  let [moment, spread] = [0, 0];
  for (let bin = 0; bin < values.length; bin++) moment += weights[bin] * (values[bin] - origin);
  for (let bin = 0; bin < values.length; bin++) spread += weights[bin] * Math.abs(values[bin] - origin - moment);
  return { mean: origin + moment, spread };
}

/** Keeps ten digits, or as many more as it takes to show a ten-thousandth of the spread. */
export function roundBeside(value: number, spread: number): number {
  const needed = 5 + Math.ceil(Math.log10(Math.abs(value) / spread));
  return rounded(value, Math.min(15, Math.max(10, needed || 0)));
}
