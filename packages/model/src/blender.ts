// Sends new rows through a model's centre and forests, and averages the forests' quantiles.
import { Router } from '@forestep/forest';
import { weightedSum } from './blend.js';
import { predictCentre } from './centre/centre.js';
import { extrapolate } from './centre/trend.js';
import type { FittedModel } from './fit.js';
import { FORESTS, listVariables } from './forests.js';
import { type Input, scaleInput } from './inputs.js';
import { pickLevels, shiftRows, withMedian } from './quantiles.js';

/** All of these are standardized. */
export interface Blended {
  inputs: Input[];
  centres: Float64Array;
  quantiles: Float64Array;
  /** Each row's shift for values beyond the training range, which the others do not have yet. */
  trends: Float64Array;
}

export class Blender {
  private readonly routers: Router[];

  constructor(private readonly model: Pick<FittedModel, 'scaling' | 'variables' | 'centre' | 'parts' | 'stretch'>) {
    const levels = model.variables.map(({ scale }) => scale.levels);
    this.routers = model.parts.map(
      ({ trees, support, name }) =>
        new Router(trees, support, FORESTS[name].ofResiduals && levels.length > 0 ? [...levels, 0] : levels),
    );
  }

  blend(columns: Float64Array[], count: number, levels: readonly number[]): Blended {
    const { scaling, variables, centre, parts, stretch } = this.model;
    const inputs = variables.map(({ scale }, index) => scaleInput(columns[index], scale));
    const centres = predictCentre(centre, inputs, count);
    const all = withMedian(levels);
    const forecasts = parts.map(({ name }, index) => {
      const keys = listVariables(name, inputs, centres).map((variable) => variable.keys);
      const quantiles = this.routers[index].read(keys, count, all.length, (batch) => batch.quantiles(all));
      return FORESTS[name].ofResiduals ? shiftRows(quantiles, centres) : quantiles;
    });
    const [weights, slopes] = [parts.map(({ weight }) => weight), variables.map((own) => own.slopes)];
    const quantiles = pickLevels(weightedSum(forecasts, weights), all, levels, stretch);
    return { inputs, centres, quantiles, trends: extrapolate(slopes, inputs, count, scaling.scale) };
  }
}
