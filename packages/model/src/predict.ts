// Forecasts new rows with a fitted model.
import { Blender } from './blender.js';
import { Curve, confineBody, listBodyLevels } from './calibration/curve.js';
import { predictLeaning } from './calibration/leaning.js';
import { widenAtGaps } from './calibration/width.js';
import { confine, tidy } from './domain.js';
import type { FittedModel } from './fit.js';
import type { Forecaster, ResponseScale, VisitDistribution } from './forecaster.js';
import { GapFiller, mixAtGaps } from './gaps.js';
import { cellsWithTails, shiftRows, visitCells } from './quantiles.js';
import { destandardize, fromScale, type Scaling, toScale } from './response.js';

/** The cells of a whole distribution, and those of each part of a mixture. More are more exact, and slower. */
const CELLS = { whole: cellsWithTails(400, 1.15), mixed: cellsWithTails(40, 2) };

/** Returns the levels whose quantiles a whole distribution has in place of those at these. */
export function findCellLevels(levels: number[]): number[] {
  return levels.map((level) => {
    let reached = 0;
    return CELLS.whole.levels.find((_, cell) => {
      reached += CELLS.whole.weights[cell];
      return reached >= level - 1e-12;
    }) as number;
  });
}

/** Returns a small spread on the response's own scale, far below which digits mean nothing. */
function findPrecision(scaling: Scaling): Parameters<typeof tidy>[1] {
  const { origin, unit, domain } = scaling;
  const spread = scaling.scale === 'log' ? Math.exp(origin - 5 * unit) : fromScale(unit, scaling);
  // A double has no digits to spare far from 0.
  return { domain, unit: Math.max(spread, scaling.scale === 'plain' ? 1e-6 * Math.abs(origin) : 0) };
}

export function describeScale(scaling: Scaling): ResponseScale {
  const [precision, middle] = [findPrecision(scaling), fromScale(scaling.origin, scaling)];
  return {
    scaling,
    forward: (value) => toScale(value, scaling),
    back: (value) => fromScale(value, scaling),
    snap: (value) => tidy(confine(Float64Array.of(value), scaling.domain, middle), precision)[0],
  };
}

/** Returns a forecaster whose distributions are made of these quantiles as a model's are. */
export function fromQuantiles(scale: ResponseScale | undefined, quantiles: Forecaster['quantiles']): Forecaster {
  return {
    scale,
    quantiles,
    eachDistribution: (columns, count, visit) => visitCells({ quantiles }, CELLS.whole, { columns, count }, visit),
  };
}

export class ModelPredictor implements Forecaster {
  readonly scale: ResponseScale;
  readonly ends: [number, number];
  private readonly blender: Blender;
  private readonly filler: GapFiller;
  private readonly curve: Curve;
  private readonly precision: Parameters<typeof tidy>[1];

  constructor(private readonly model: FittedModel) {
    const { scaling, variables, calibration } = model;
    const { domain } = scaling;
    this.filler = new GapFiller(variables);
    this.curve = new Curve(calibration, scaling);
    this.blender = new Blender(model);
    this.precision = findPrecision(scaling);
    this.ends = [domain.lowest ?? Number.NEGATIVE_INFINITY, domain.highest ?? Number.POSITIVE_INFINITY];
    this.scale = describeScale(scaling);
  }

  quantiles(columns: Float64Array[], count: number, levels: readonly number[]): Float64Array {
    return mixAtGaps(this.filler, CELLS.mixed, { columns, count, levels }, (...asked) =>
      this.quantilesAsGiven(...asked),
    );
  }

  eachDistribution(columns: Float64Array[], count: number, visit: VisitDistribution): void {
    visitCells(this, CELLS.whole, { columns, count }, visit);
  }

  private quantilesAsGiven(columns: Float64Array[], count: number, levels: readonly number[]): Float64Array {
    const { scaling, variables, calibration } = this.model;
    const { inputs, centres, quantiles, trends } = this.blender.blend(
      columns,
      count,
      listBodyLevels(calibration.margin),
    );
    const gapStretches = variables.map(({ gapStretch }) => gapStretch);
    const bodies = confineBody(
      destandardize(shiftRows(widenAtGaps(quantiles, inputs, gapStretches), trends), scaling),
      scaling,
    );
    const leanings = calibration.piles.map((pile) =>
      pile ? predictLeaning(pile.leaning.coefficients, inputs, count) : new Float64Array(0),
    );
    return tidy(
      this.curve.quantiles({ bodies, centres: shiftRows(centres, trends), leanings }, levels),
      this.precision,
    );
  }
}
