// The out-of-bag risk of an honest forest.
import { dot, weightedMean } from '@forestep/core';
import { type Forecasts, fitOutOfBag, type Training } from '@forestep/forest';
import type { ForestDesign } from '@forestep/stepwise';
import { censor, limitsByRow } from '../bounds.js';
import type { Columns } from '../columns.js';
import { checkScored, countScored, riskOfQuantiles, type Scored, scoreSample } from '../losses.js';
import { loadTraining, toForestSettings } from '../training.js';

/** An honest forest's out-of-bag forecasts. They are valid until the thread fits or predicts again. */
export class HonestOutOfBag {
  private readonly limits: ReturnType<typeof limitsByRow>;

  constructor(
    private readonly design: ForestDesign,
    columns: Columns,
    private readonly training: Training = loadTraining(design, columns),
    private readonly forecasts: Forecasts = fitOutOfBag(training, toForestSettings(design)),
  ) {
    this.limits = limitsByRow(design.frame, columns);
  }

  scored(): Scored {
    const { design, training, limits } = this;
    const { values: observed, rows } = training.response;
    return scoreSample({ ...training, observed, rows, limits }, this.forecasts.quantiles(design.levels), design.levels);
  }

  /**
   * Returns the values that a scored row may take, and their probabilities, or undefined where every tree drew the row.
   */
  distribution(at: number): { values: Float64Array; weights: Float64Array } | undefined {
    const { forecasts, limits, training } = this;
    const weights = forecasts.weights(at);
    const row = training.response.rows[training.scored?.[at] ?? at];
    return weights && { values: limits ? censor(forecasts.support.slice(), limits(row)) : forecasts.support, weights };
  }

  risk(scored = this.scored()): { risk: number; scored?: Scored } {
    if (this.design.scoring !== 'squared') return riskOfQuantiles(this.design, scored);
    const errors = [...scored.observed].flatMap((y, at) => {
      const own = this.distribution(at);
      return own ? { square: (y - dot(own.weights, own.values)) ** 2, weight: scored.weights?.[at] ?? 1 } : [];
    });
    checkScored(errors.length);
    const squares = errors.map(({ square }) => square);
    return { risk: weightedMean(squares, scored.weights && errors.map(({ weight }) => weight)) };
  }
}

/** Returns an honest forest's risk, and on how many rows it was scored. */
export function riskAndRows(design: ForestDesign, columns: Columns): { risk: number; rows: number; scored?: Scored } {
  const outOfBag = new HonestOutOfBag(design, columns);
  const scored = outOfBag.scored();
  return { ...outOfBag.risk(scored), rows: countScored(scored) };
}
