// One row's whole forecast, as a rising curve from level to response. Its body is the forests' quantiles, joined by
// straight lines. Tails carry it on at both ends, and each pile then gets its own chance. Every quantile, chance, draw and
// mean is read from this curve, so they agree with one another.
import { range } from '@forestep/core';
import * as z from 'zod';
import { confine } from '../domain.js';
import { denseAtEnds } from '../quantiles.js';
import { fromScale, type Scaling } from '../response.js';
import { chanceOfPile, pileSchema } from './piles.js';
import { chanceAt, reachAt, tailSchema } from './tails.js';

/** The points of a body. More follow a jump in the distribution more closely, and cost time for every row. */
export const BODY_POINTS = 41;
const MIDDLE = BODY_POINTS >> 1;
const LAST = BODY_POINTS - 1;

export const calibrationSchema = z.object({
  /** The chance beyond each end of the levels at which the forests are read. */
  margin: z.number().gt(0).lt(0.5),
  /** The lower and the upper tail, and the piles at those ends. */
  tails: z.tuple([tailSchema, tailSchema]),
  piles: z.tuple([pileSchema.nullable(), pileSchema.nullable()]),
  /** Set where the response is always on one of two piles. */
  isBinary: z.boolean(),
});

export type Calibration = z.output<typeof calibrationSchema>;

/** A forest's quantile is trusted while about eight training rows lie beyond it, and no further than 1%. */
export function chooseMargin(rows: number): number {
  return Math.min(0.15, Math.max(0.01, 8 / rows));
}

export function listBodyLevels(margin: number): number[] {
  return range(BODY_POINTS).map((point) =>
    point === MIDDLE ? 0.5 : margin + (1 - 2 * margin) * (0.15 * (point / LAST) + 0.85 * denseAtEnds(point / LAST)),
  );
}

/** How a row's spread is measured near an end of its body. */
export class Gauge {
  /** How many points in from the end it is measured: at ten times the margin, or else at the median. */
  readonly inner: number;
  private readonly rarity: number;

  constructor(readonly levels: number[]) {
    this.inner = levels.findIndex((level) => level >= Math.min(0.5, 10 * levels[0]));
    this.rarity = Math.log(levels[this.inner] / levels[0]);
  }

  /** Returns the distance over which the chance falls by the factor e. The row's body starts at `first`. */
  length(bodies: Float64Array, first: number, side: number): number {
    const [low, high] = side === 0 ? [0, this.inner] : [LAST - this.inner, LAST];
    return (bodies[first + high] - bodies[first + low]) / this.rarity;
  }
}

/** Returns the responses beyond which a value counts as on the lower limit, and on the upper one. */
export function findEdges(scaling: Scaling): [number, number] {
  const { lowest = Number.NEGATIVE_INFINITY, highest = Number.POSITIVE_INFINITY, grid } = scaling.domain;
  const origin = fromScale(scaling.origin, scaling);
  const margin = (end: number): number =>
    Number.isFinite(end) ? (grid ? 0.5002 * grid.step : 1e-6 * (Math.abs(end - origin) || scaling.unit)) : 0;
  return [lowest + margin(lowest), highest - margin(highest)];
}

/** What a curve is made from, for some rows. */
export interface Rows {
  /** On the response's scale, and within its limits. */
  bodies: Float64Array;
  /** Standardized. */
  centres: Float64Array;
  /** Towards the lower pile and the upper one. Each is empty where there is no such pile. */
  leanings: Float64Array[];
}

/** Reads the curves of one row after another. */
export class Curve {
  private readonly gauge: Gauge;
  /** The level at which each point of a body stands, once the tails have their shares. */
  private readonly places: Float64Array;
  private readonly edges: [number, number];
  private readonly body = new Float64Array(BODY_POINTS);
  private readonly lengths = [0, 0];

  constructor(
    private readonly calibration: Calibration,
    private readonly scaling: Scaling,
  ) {
    const { margin, tails } = calibration;
    this.gauge = new Gauge(listBodyLevels(margin));
    this.edges = findEdges(scaling);
    const { levels, inner } = this.gauge;
    const move = (level: number, side: number): number =>
      level < levels[inner]
        ? level + ((tails[side].share - margin) * (levels[inner] - level)) / (levels[inner] - margin)
        : level;
    this.places = Float64Array.from(levels, (level, point) =>
      point <= MIDDLE ? move(level, 0) : 1 - move(1 - level, 1),
    );
  }

  /** Takes up the row whose body starts at `first`. */
  load(bodies: Float64Array, first: number): void {
    const { body, calibration, lengths } = this;
    for (let point = 0; point < BODY_POINTS; point++) body[point] = bodies[first + point];
    for (let side = 0; side < 2; side++)
      lengths[side] = this.gauge.length(body, 0, side) + calibration.tails[side].leastLength;
  }

  /** Returns the level at which the curve passes a value, before the piles have their chances. */
  private levelOf(value: number): number {
    const { body, places, lengths } = this;
    const { tails } = this.calibration;
    if (value < body[0]) return lengths[0] > 0 ? chanceAt(tails[0], (body[0] - value) / lengths[0]) : 0;
    if (value >= body[LAST]) return lengths[1] > 0 ? 1 - chanceAt(tails[1], (value - body[LAST]) / lengths[1]) : 1;
    let point = 0;
    while (body[point + 1] <= value) point++;
    return (
      places[point] + ((places[point + 1] - places[point]) * (value - body[point])) / (body[point + 1] - body[point])
    );
  }

  /** Returns the chance that the forests and the tails give the limit on this side. */
  chanceOfLimit(side: number): number {
    return side === 0 ? this.levelOf(this.edges[0]) : 1 - this.levelOf(this.edges[1]);
  }

  /** Writes the quantiles at rising `levels` of the row that is loaded. */
  private read({ centres, leanings }: Rows, row: number, levels: readonly number[], target: Float64Array): void {
    const [centre, cell] = [centres[row], row * levels.length];
    const { body, places, lengths } = this;
    const { tails, piles, isBinary } = this.calibration;
    const { lowest = Number.NaN, highest = Number.NaN } = this.scaling.domain;
    // The levels between the piles' new chances are spread over those between their old ones.
    const [oldLow, oldHigh] = [piles[0] ? this.chanceOfLimit(0) : 0, piles[1] ? this.chanceOfLimit(1) : 0];
    let low = piles[0] ? chanceOfPile(piles[0], { chance: oldLow, centre, leaning: leanings[0][row] }) : 0;
    let high = isBinary
      ? 1 - low
      : piles[1]
        ? chanceOfPile(piles[1], { chance: oldHigh, centre, leaning: leanings[1][row] })
        : 0;
    if (low + high > 1) [low, high] = [low / (low + high), high / (low + high)];
    const ratio = Math.max(0, 1 - oldLow - oldHigh) / (1 - low - high);
    for (let at = 0, point = 0; at < levels.length; at++) {
      const level = oldLow + (levels[at] - low) * ratio;
      if (piles[0] && levels[at] <= low) target[cell + at] = lowest;
      else if (high > 0 && levels[at] >= 1 - high) target[cell + at] = highest;
      else if (level < places[0]) target[cell + at] = body[0] - lengths[0] * reachAt(tails[0], level);
      else if (level >= places[LAST]) target[cell + at] = body[LAST] + lengths[1] * reachAt(tails[1], 1 - level);
      else {
        while (places[point + 1] <= level) point++;
        const share = (level - places[point]) / (places[point + 1] - places[point]);
        target[cell + at] = body[point] + share * (body[point + 1] - body[point]);
      }
    }
  }

  /** Returns the quantiles at rising `levels`, row after row, within the response's domain. A row without a body is NaN. */
  quantiles(rows: Rows, levels: readonly number[]): Float64Array {
    const { bodies, centres } = rows;
    const quantiles = new Float64Array(centres.length * levels.length).fill(Number.NaN);
    for (let row = 0; row < centres.length; row++) {
      if (Number.isNaN(bodies[row * BODY_POINTS])) continue;
      this.load(bodies, row * BODY_POINTS);
      this.read(rows, row, levels, quantiles);
    }
    return confine(quantiles, this.scaling.domain, fromScale(this.scaling.origin, this.scaling));
  }
}

/** Moves what lies beyond a limit onto it, in place, so that a tail which leaves a pile starts from that pile. */
export function confineBody(values: Float64Array, { domain }: Scaling): Float64Array {
  const { lowest = Number.NEGATIVE_INFINITY, highest = Number.POSITIVE_INFINITY } = domain;
  for (let cell = 0; cell < values.length; cell++) values[cell] = Math.min(highest, Math.max(lowest, values[cell]));
  return values;
}
