// A forecast as the checks and the correction see it.
import { byName } from '@forestep/core';
import { type Sketch, spreadOf } from './sketch.js';

export const DAY = 86_400_000;

export interface Dated {
  /** The time that the forecast is for, in milliseconds. */
  time: number;
  /** The name of the model that made it, and that of its site or group. */
  model: string;
  site: string;
  sketch: Sketch;
}

/** The order of a file's rows must not change a sum. */
export function inOrder(a: Dated, b: Dated): number {
  const [own, other] = [a.sketch, b.sketch];
  return (
    a.time - b.time ||
    byName(a.site, b.site) ||
    own.high - other.high ||
    own.knots[0] - other.knots[0] ||
    spreadOf(own) - spreadOf(other)
  );
}
