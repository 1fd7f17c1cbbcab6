// Learns a forecast's tails and the chances of its piles from the scored rows' out-of-bag bodies.
import { range } from '@forestep/core';
import { toScale } from '../response.js';
import { atScored, type Sample } from '../sample.js';
import { BODY_POINTS, type Calibration, Curve, findEdges, Gauge, listBodyLevels, type Rows } from './curve.js';
import { fitLeaning } from './leaning.js';
import { fitPile } from './piles.js';
import { type Edge, fitTail } from './tails.js';

/** A limit on which fewer rows lie than this has no chance of its own. */
const FEWEST_ON_PILE = 3;

/** Returns the calibration, and the scored rows as a curve reads them. */
export function calibrate(
  sample: Sample,
  { bodies, centres }: Omit<Rows, 'leanings'>,
  margin: number,
): { calibration: Calibration; outOfBag: Rows } {
  const { response: scaling } = sample;
  const [observed, weights] = [atScored(scaling.observed, sample), sample.weights && atScored(sample.weights, sample)];
  const rows = range(observed.length).filter((row) => !Number.isNaN(bodies[row * BODY_POINTS]));
  const gauge = new Gauge(listBodyLevels(margin));
  const edges = findEdges(scaling);
  const step = scaling.domain.grid?.step ?? 0;
  const isOn = (value: number, side: number): boolean => (side === 0 ? value <= edges[0] : value >= edges[1]);

  const tails = range(2).map((side) => {
    const own = rows.flatMap((row): Edge | never[] => {
      const end = bodies[(row + side) * BODY_POINTS - side];
      if (isOn(end, side)) return [];
      const excess = (side === 0 ? end - observed[row] : observed[row] - end) - step / 2;
      const isOnPile = isOn(end, 1 - side);
      const length = gauge.length(bodies, row * BODY_POINTS, side);
      return { length, excess: isOn(observed[row], 1 - side) ? -1 : excess, isOnPile };
    });
    return fitTail(own, { nominal: margin, step });
  }) as Calibration['tails'];

  const curve = new Curve({ margin, tails, piles: [null, null], isBinary: false }, scaling);
  const counts = range(2).map((side) => rows.filter((row) => isOn(observed[row], side)).length);
  const isBinary = counts[0] > 0 && counts[1] > 0 && counts[0] + counts[1] === rows.length;
  const leanings: Float64Array[] = range(2).map(() => new Float64Array(0));
  const piles = [scaling.domain.lowest, scaling.domain.highest].map((limit, side) => {
    if (limit === undefined || (isBinary ? side === 1 : counts[side] < FEWEST_ON_PILE)) return null;
    const leaning = fitLeaning(
      sample,
      scaling.observed.map((value) => Number(isOn(value, side))),
      isBinary,
    );
    leanings[side] = atScored(leaning.outOfFold, sample);
    const evidence = rows.map((row) => {
      curve.load(bodies, row * BODY_POINTS);
      const chance = curve.chanceOfLimit(side);
      return {
        chance,
        centre: centres[row],
        leaning: leanings[side][row],
        isOnPile: isOn(observed[row], side),
        weight: weights?.[row] ?? 1,
      };
    });
    return fitPile(
      Math.fround((toScale(limit, scaling) - scaling.origin) / scaling.unit),
      leaning.coefficients,
      evidence,
    );
  }) as Calibration['piles'];
  return { calibration: { margin, tails, piles, isBinary }, outOfBag: { bodies, centres, leanings } };
}
