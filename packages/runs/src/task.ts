// A task is one part of a run's work, which any thread can perform. It names its columns and pieces by their hashes.

import { regressionTaskSchema } from '@forestep/baselines';
import { distinct } from '@forestep/core';
import { columnsOfForest } from '@forestep/fitting';
import { SELECTION_TASKS } from '@forestep/stepwise';
import { evaluationTaskSchema } from '@forestep/study';
import * as z from 'zod';

export const taskSchema = z.discriminatedUnion('kind', [
  ...SELECTION_TASKS,
  regressionTaskSchema,
  evaluationTaskSchema,
]);

export type Task = z.output<typeof taskSchema>;

export function columnsOfTask(task: Task): string[] {
  const forest = columnsOfForest(task.forest);
  if (task.kind === 'screen') return distinct([...forest, ...task.entrants.flat().map(({ column }) => column)]);
  if (task.kind === 'slab') return distinct([...forest, ...Object.values(task.columns)]);
  if (task.kind === 'model') return distinct([...forest, ...task.correlate.flat(), task.forecast]);
  return distinct(
    task.kind === 'evaluation'
      ? [...forest, task.origins, task.times, ...task.members, task.forecast, ...Object.values(task.adapting ?? {})]
      : forest,
  );
}
