// A fitter performs the tasks of one method. `packages/stepwise/src/methods` has the other half of each, which asks for them.
import type { Experience, Forecaster } from '@forestep/model';
import type { Distribution } from '@forestep/scores';
import type { ForestDesign, ModelOutcome, SelectionTask } from '@forestep/stepwise';
import type { Supplies } from './columns.js';
import type { Scored } from './losses.js';
import type { Learned } from './sweeps.js';

/** A risk, or under a custom loss what its caller needs to find it. */
export interface Risk {
  risk: number;
  scored?: Scored;
}

/** What forecasts new rows, just after it was fitted. */
export interface Grown extends Learned {
  predictor: Forecaster;
  /** The training responses, rising. */
  responses: Float64Array;
  /** The choices that the model made for itself. */
  tuning?: ModelOutcome['tuning'];
  encode(): Uint8Array;
  gatherExperience?(): Experience | undefined;
  /** Returns the scored rows' out-of-bag forecasts. They are valid until the predictor is first used. */
  outOfBag(): Risk & {
    observed: Float64Array;
    /** Returns undefined where every tree drew the row. */
    forecast(row: number): Distribution | undefined;
  };
}

export interface Fitter {
  grow(design: ForestDesign, supplies: Supplies): Grown;
  /** Returns roughly the milliseconds that a task takes. It only orders and packs work. */
  cost(kind: SelectionTask['kind'] | 'other', design: ForestDesign): number;
  /** The kinds of task that are so short that several go to a thread together. */
  shortTasks: string[];
  /** Returns roughly the bytes that a thread needs for a fit and for the final model, and those of that model. */
  memory(fit: ForestDesign, final: ForestDesign): Record<'fit' | 'final' | 'model', number>;
}
