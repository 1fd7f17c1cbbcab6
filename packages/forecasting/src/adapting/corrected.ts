// A forecaster whose forecasts are corrected row by row, and the sketches from which corrections are learned.
import { range } from '@forestep/core';
import { type Forecaster, findCellLevels } from '@forestep/model';
import { limitsAt } from '@forestep/scores';
import type { Bounds } from '@forestep/stepwise';
import { Latent } from './latent.js';
import { type Correction, KNOT_LEVELS, type Sketch } from './sketch.js';

/** Rows of one model. `offsets` is the `--minus` column, where the model learned its error. */
export interface Forecastable {
  inputs: Float64Array[];
  offsets?: Float64Array;
}

/** Returns each row's sketch. `responses` are NaN where nothing was observed. */
export function sketchRows(
  forecaster: Forecaster,
  { inputs, offsets }: Forecastable,
  responses: Float64Array,
  bounds?: Bounds,
): Sketch[] {
  const { scale } = forecaster;
  if (!bounds && scale?.scaling && Object.values(scale.scaling.domain).every((own) => own === undefined)) {
    // Without a pile or a grid, the knots are all that is needed of a forecast.
    const knots = forecaster.quantiles(inputs, responses.length, findCellLevels(KNOT_LEVELS)).map(scale.forward);
    return Array.from(responses, (response, row) => {
      const [first, observed] = [row * KNOT_LEVELS.length, scale.forward(response)];
      return { knots: knots.subarray(first, first + KNOT_LEVELS.length), low: observed, high: observed };
    });
  }
  const sketches: Sketch[] = [];
  forecaster.eachDistribution(inputs, responses.length, (row, values, weights) => {
    const latent = new Latent(values, weights, forecaster.scale, limitsAt(bounds, offsets?.[row]));
    sketches[row] = latent.sketch(responses[row]);
  });
  return sketches;
}

/** A value with more weight than this is moved in parts, since a correction may spread them over several values. */
const LARGEST_PART = 1 / 250;

function moveDistribution(
  latent: Latent,
  values: Float64Array,
  weights: Float64Array,
  { shift, stretch }: Correction,
): [values: Float64Array, weights: Float64Array] {
  const [moved, shares]: number[][] = [[], []];
  let reached = 0;
  for (let cell = 0; cell < values.length; cell++) {
    const parts = Math.ceil(weights[cell] / LARGEST_PART);
    const share = weights[cell] / parts;
    for (let part = 0; part < parts; part++, reached += share) {
      moved.push(latent.move(values[cell], Math.min(1 - 1e-15, reached + share / 2), shift, stretch));
      shares.push(share);
    }
  }
  return [Float64Array.from(moved), Float64Array.from(shares)];
}

/**
 * Returns a forecaster that corrects each row, and the inputs that it takes. They hold the corrections as further
 * columns, so that any choice of rows brings its own along.
 */
export function withCorrections(
  base: Forecaster,
  { inputs, offsets }: Forecastable,
  corrections: Correction[],
  bounds?: Bounds,
): { forecaster: Forecaster; inputs: Float64Array[] } {
  const width = inputs.length;
  type Visit = (row: number, values: Float64Array, weights: Float64Array, latent?: Latent) => void;
  const correctionAt = (columns: Float64Array[], row: number): Correction => ({
    shift: columns[width][row],
    stretch: columns[width + 1][row],
  });

  /** A row that stays as it is has no `latent`. */
  function eachLatent(columns: Float64Array[], count: number, visit: Visit): void {
    base.eachDistribution(columns.slice(0, width), count, (row, values, weights) => {
      const { shift, stretch } = correctionAt(columns, row);
      if (shift === 0 && stretch === 1) return visit(row, values, weights);
      visit(row, values, weights, new Latent(values, weights, base.scale, limitsAt(bounds, columns[width + 2]?.[row])));
    });
  }

  const forecaster: Forecaster = {
    quantiles(columns, count, levels) {
      const quantiles = base.quantiles(columns.slice(0, width), count, levels);
      eachLatent(columns, count, (row, _, __, latent) => {
        if (!latent) return;
        const { shift, stretch } = correctionAt(columns, row);
        for (const at of range(levels.length)) {
          const cell = row * levels.length + at;
          quantiles[cell] = latent.move(quantiles[cell], levels[at], shift, stretch);
        }
      });
      return quantiles;
    },
    eachDistribution: (columns, count, visit) =>
      eachLatent(columns, count, (row, values, weights, latent) => {
        if (latent) visit(row, ...moveDistribution(latent, values, weights, correctionAt(columns, row)));
        else visit(row, values, weights);
      }),
  };
  const own = (['shift', 'stretch'] as const).map((name) => Float64Array.from(corrections, (one) => one[name]));
  return { forecaster, inputs: [...inputs, ...own, ...(offsets ? [offsets] : [])] };
}
