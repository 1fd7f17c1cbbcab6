import { type Columns, columnsOfForest, fitModel, outOfBagRisk } from '@forestep/tasks';
import type { Task } from './run.js';

/** What a task leaves: JSON for `advance`, and from a model task the encoded forest. */
export interface Output {
  outcome: unknown;
  forest?: Uint8Array;
}

export function columnsOfTask(task: Task): string[] {
  return [...new Set(columnsOfForest(task.forest))];
}

/** A pure function: the same task and columns give the same output on every thread and machine. */
export function perform(task: Task, columns: Columns): Output {
  switch (task.kind) {
    case 'fit':
      return { outcome: outOfBagRisk(task.forest, columns) };
    case 'model':
      return fitModel(task, columns);
  }
}
