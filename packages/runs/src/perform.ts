import {
  assessModel,
  type Columns,
  fitFinalModel,
  loadTraining,
  lossProfile,
  outOfBagRisk,
  riskAndRows,
  type Scored,
  toForestSettings,
} from '@forestep/fitting';
import { fitRegression } from '@forestep/forest';
import type { Task } from './task.js';

export interface Output {
  /** The outcome is plain JSON, which `advance` reads. */
  outcome: unknown;
  /** A model task also gives the encoded forest. */
  forest?: Uint8Array;
  /** Under a custom loss, the caller needs these quantiles to fill in the outcome's risk. */
  scored?: Scored;
  /** A thread took this long over the task. */
  milliseconds?: number;
}

/** This function is pure: the same task and columns give the same output on every thread and machine. */
export async function perform(task: Task, columns: Columns): Promise<Output> {
  switch (task.kind) {
    case 'fit': {
      if (task.countsRows) {
        const { scored, ...outcome } = riskAndRows(task.forest, columns);
        return { outcome, scored };
      }
      const { risk, scored } = outOfBagRisk(task.forest, columns);
      return { outcome: risk, scored };
    }
    case 'model':
      return fitFinalModel(task, columns);
    case 'assessment':
      return assessModel(task, columns);
    case 'profile':
      return { outcome: lossProfile(task.forest, columns) };
    case 'regression':
      return { outcome: fitRegression(loadTraining(task.forest, columns), toForestSettings(task.forest)) };
    case 'evaluation': {
      // Only studies need linear algebra and distributions, which are most of what a thread would load.
      const { evaluate } = await import('@forestep/study/evaluate');
      return evaluate(task, columns);
    }
  }
}
