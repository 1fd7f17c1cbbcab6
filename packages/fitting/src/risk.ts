// This module computes the risk of one fit.
import { dot, weightedMean } from '@forestep/core';
import { type Forecasts, fitOutOfBag, type Training } from '@forestep/forest';
import type { ForestDesign } from '@forestep/stepwise';
import { censor, limitsByRow } from './bounds.js';
import { forecastCandidate } from './candidates.js';
import type { Columns } from './columns.js';
import { checkScored, countScored, lossByLevel, riskOfQuantiles, type Scored, scoreSample } from './losses.js';
import { loadTraining, toForestSettings } from './training.js';

/** This holds an honest forest's out-of-bag forecasts. They are valid until the thread fits or predicts again. */
export class HonestOutOfBag {
  private readonly limits: ReturnType<typeof limitsByRow>;

  constructor(
    private readonly plan: ForestDesign,
    columns: Columns,
    private readonly training: Training = loadTraining(plan, columns),
    private readonly forecasts: Forecasts = fitOutOfBag(training, toForestSettings(plan)),
  ) {
    this.limits = limitsByRow(plan.frame, columns);
  }

  scored(): Scored {
    const { plan, training, limits } = this;
    const { values: observed, rows } = training.response;
    return scoreSample({ ...training, observed, rows, limits }, this.forecasts.quantiles(plan.levels), plan.levels);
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
    if (this.plan.scoring !== 'squared') return riskOfQuantiles(this.plan, scored);
    const errors = [...scored.observed].flatMap((y, at) => {
      const own = this.distribution(at);
      return own ? { square: (y - dot(own.weights, own.values)) ** 2, weight: scored.weights?.[at] ?? 1 } : [];
    });
    checkScored(errors.length);
    const squares = errors.map(({ square }) => square);
    return { risk: weightedMean(squares, scored.weights && errors.map(({ weight }) => weight)) };
  }
}

export function outOfBagRisk(plan: ForestDesign, columns: Columns): { risk: number; scored?: Scored } {
  if (plan.method?.name === 'candidate')
    return riskOfQuantiles(plan, forecastCandidate(plan, plan.method.entrants, columns));
  return new HonestOutOfBag(plan, columns).risk();
}

/** Returns an honest forest's risk, and on how many rows it was scored. */
export function riskAndRows(plan: ForestDesign, columns: Columns): { risk: number; rows: number; scored?: Scored } {
  const outOfBag = new HonestOutOfBag(plan, columns);
  const scored = outOfBag.scored();
  return { ...outOfBag.risk(scored), rows: countScored(scored) };
}

export function lossProfile(plan: ForestDesign, columns: Columns): number[] {
  return lossByLevel(new HonestOutOfBag(plan, columns).scored());
}
