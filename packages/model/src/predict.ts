// This module forecasts new rows with a fitted model.
import { range } from '@forestep/core';
import { Router } from '@forestep/forest';
import { weightedSum } from './blend.js';
import { predictCentre } from './centre.js';
import { restore } from './domain.js';
import { type FittedModel, pickLevels, withMedian } from './fit.js';
import { FILLING_LEVELS, FILLINGS, GapFiller, mixFillings } from './gaps.js';
import { scaleInput } from './inputs.js';
import { pullToPiles } from './piles.js';
import { asVariable, denseAtEnds, shiftRows } from './residuals.js';
import { extrapolate } from './trend.js';

/** Every kind of fitted model offers this. Its methods take a column for each variable, and the count of rows. */
export interface Forecaster {
  /** Returns the quantile at each rising level, row after row. */
  quantiles(columns: Float64Array[], count: number, levels: readonly number[]): Float64Array;
  /** Visits each row with the values that it may take, rising, and the probability of each. */
  eachDistribution(
    columns: Float64Array[],
    count: number,
    visit: (row: number, values: Float64Array, weights: Float64Array) => void,
  ): void;
  /** How to move a forecast without leaving what the response can be. Without it, any number will do. */
  scale?: ResponseScale;
}

export interface ResponseScale {
  /** Takes a response to the scale that the model learned. */
  forward(value: number): number;
  back(value: number): number;
  /** Returns the nearest value that the response can take. */
  snap(value: number): number;
}

const CELLS = 500;
const ROWS_AT_ONCE = 2048;
const GAPS_AT_ONCE = 256;

/** A whole distribution is its quantiles at these levels, each with the probability of the cell around it. */
export const DISTRIBUTION = {
  levels: range(CELLS).map((cell) => denseAtEnds((cell + 0.5) / CELLS)),
  weights: Float64Array.from(range(CELLS), (cell) => denseAtEnds((cell + 1) / CELLS) - denseAtEnds(cell / CELLS)),
};

/** Rounds away the error of binary arithmetic, and digits far below the response's spread, in place. */
function tidy(values: Float64Array, { unit, domain }: FittedModel): Float64Array {
  const digits = 8 - Number(unit.toExponential().split('e')[1]);
  if (digits < 0 || digits > 22) return values;
  const scale = Number(`1e${digits}`);
  for (let cell = 0; cell < values.length; cell++) {
    const value = values[cell];
    if (value !== domain.lowest && value !== domain.highest) values[cell] = Math.round(value * scale) / scale + 0;
  }
  return values;
}

export class ModelPredictor implements Forecaster {
  private readonly routers: Router[];
  private readonly filler: GapFiller;
  readonly scale: ResponseScale = {
    forward: (value) => value,
    back: (value) => value,
    snap: (value) =>
      tidy(restore(Float64Array.of(value), { origin: 0, unit: 1, domain: this.model.domain }), this.model)[0],
  };

  constructor(private readonly model: FittedModel) {
    this.filler = new GapFiller(model.donors, model.scales);
    const levels = model.scales.map((scale) => scale.levels);
    this.routers = model.parts.map(
      ({ trees, support, ofResiduals }) =>
        new Router(trees, support, ofResiduals && levels.length > 0 ? [...levels, 0] : levels),
    );
  }

  quantiles(given: Float64Array[], count: number, levels: readonly number[]): Float64Array {
    const { filler, model } = this;
    // This model takes an unseen level as a gap.
    const columns = model.scales.map(({ levels: known }, index) =>
      known > 0 ? given[index].map((code) => (code < known ? code : Number.NaN)) : given[index],
    );
    const quantiles = this.quantilesAsGiven(columns, count, levels);
    const gappy = range(count).flatMap((row) => {
      const gaps = filler.findGaps(columns, row);
      return gaps.length > 0 ? { row, gaps } : [];
    });
    for (let first = 0; first < gappy.length; first += GAPS_AT_ONCE) {
      const own = gappy.slice(first, first + GAPS_AT_ONCE);
      const filled = columns.map(() => new Float64Array(own.length * FILLINGS));
      for (const [at, { row, gaps }] of own.entries()) {
        const cells = columns.map((column) => column[row]);
        for (const [filling, donor] of filler.chooseDonors(cells, gaps).entries()) {
          for (const [index, cell] of cells.entries())
            filled[index][at * FILLINGS + filling] = gaps.includes(index) ? model.donors[index][donor] : cell;
        }
      }
      const forecasts = this.quantilesAsGiven(filled, own.length * FILLINGS, FILLING_LEVELS);
      const size = FILLINGS * FILLING_LEVELS.length;
      for (const [at, { row }] of own.entries())
        quantiles.set(mixFillings(forecasts.subarray(at * size, (at + 1) * size), levels), row * levels.length);
    }
    return quantiles;
  }

  private quantilesAsGiven(columns: Float64Array[], count: number, levels: readonly number[]): Float64Array {
    const { model } = this;
    if (count === 0) return new Float64Array(0);
    const inputs = model.scales.map((scale, index) => scaleInput(columns[index], scale));
    const centres = predictCentre(model.centre, inputs, count);
    const all = withMedian(levels);
    const parts = model.parts.map(({ ofResiduals }, index) => {
      const variables = ofResiduals && inputs.length > 0 ? [...inputs, asVariable(centres)] : inputs;
      const keys = variables.map((variable) => variable.keys);
      const quantiles = this.routers[index].read(keys, count, all.length, (batch) => batch.quantiles(all));
      return ofResiduals ? shiftRows(quantiles, centres) : quantiles;
    });
    const weights = model.parts.map(({ weight }) => weight);
    const blended = pickLevels(weightedSum(parts, weights), all, levels, model.stretch);
    shiftRows(blended, extrapolate(model.slopes, inputs, count));
    return tidy(restore(pullToPiles(blended, model.pulls), model), model);
  }

  eachDistribution(
    columns: Float64Array[],
    count: number,
    visit: (row: number, values: Float64Array, weights: Float64Array) => void,
  ): void {
    for (let first = 0; first < count; first += ROWS_AT_ONCE) {
      const size = Math.min(ROWS_AT_ONCE, count - first);
      const own = columns.map((column) => column.subarray(first, first + size));
      const quantiles = this.quantiles(own, size, DISTRIBUTION.levels);
      for (let row = 0; row < size; row++)
        visit(first + row, quantiles.subarray(row * CELLS, (row + 1) * CELLS), DISTRIBUTION.weights);
    }
  }
}
