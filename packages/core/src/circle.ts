// Arithmetic on directions in degrees.
import { difference, rounded } from './statistics.js';

const RADIAN = Math.PI / 180;

/** Returns the same direction from 0 up to, but not including, 360. */
export function wrap(degrees: number): number {
  const turned = difference(degrees, 360 * Math.floor(degrees / 360));
  return degrees >= 0 && degrees < 360 ? degrees : turned % 360;
}

/** Returns the same direction within half a turn of `reference`, so that their difference is the short way round. */
export function unwrap(degrees: number, reference: number): number {
  const turns = Math.round((degrees - reference) / 360);
  return turns ? difference(degrees, 360 * turns) : degrees;
}

/** Rounding makes the sine of 180° exactly that of 0°, so that no tree can split between them. */
export function sine(degrees: number): number {
  return Math.round(1e12 * Math.sin(degrees * RADIAN)) / 1e12 + 0;
}

export function cosine(degrees: number): number {
  return sine(degrees + 90);
}

/**
 * Returns the direction of the mean unit vector, and the circular standard deviation √(−2 ln R) of its length R, up to
 * 180. Directions that cancel have the mean 0. Gaps are passed over.
 */
export function summarizeDirections(directions: Iterable<number>): { mean: number; spread: number } {
  let [east, north, count] = [0, 0, 0];
  for (const degrees of directions) {
    if (Number.isNaN(degrees)) continue;
    east += sine(degrees);
    north += cosine(degrees);
    count++;
  }
  const length = Math.min(1, rounded(Math.hypot(east, north) / count, 11));
  return {
    mean: length < 1e-9 ? 0 : wrap(Math.round((1e8 * Math.atan2(east, north)) / RADIAN) / 1e8 + 0),
    spread: Math.min(180, Math.sqrt(-2 * Math.log(length)) / RADIAN) + 0,
  };
}
