// A task is one part of a run's work, which any thread can perform. It names its columns and pieces by their hashes.

import { regressionTaskSchema } from '@forestep/baselines';
import { distinct } from '@forestep/core';
import { columnsOfForest, findSheet } from '@forestep/fitting';
import { SELECTION_TASKS } from '@forestep/stepwise';
import { evaluationTaskSchema, listAdaptingColumns } from '@forestep/study';
import { listSentBytes, SURVEY_TASKS, slabReadingSchema } from '@forestep/survey';
import * as z from 'zod';

export const taskSchema = z.discriminatedUnion('kind', [
  ...SELECTION_TASKS,
  ...SURVEY_TASKS,
  regressionTaskSchema,
  evaluationTaskSchema,
]);

export type Task = z.output<typeof taskSchema>;

function listColumns(task: Task): (string | undefined)[] {
  if (task.kind === 'plan' || task.kind === 'join' || task.kind === 'tally') return [];
  if (task.kind === 'count' || task.kind === 'sample') return listSentBytes(task.stretch);
  const forest = columnsOfForest(task.forest);
  if ('slab' in task) {
    const parts = task.stretch
      ? listSentBytes(slabReadingSchema.parse(task.stretch).stretch)
      : Object.values(task.columns);
    return [...forest, ...Object.keys(task.columns), ...parts];
  }
  if (task.kind === 'screen') return [...forest, ...task.entrants.flat().map(({ column }) => column)];
  if (task.kind === 'model') return [...forest, ...task.correlate.flat(), task.forecast];
  return task.kind === 'evaluation'
    ? [...forest, task.origins, task.times, ...task.members, task.forecast, ...listAdaptingColumns(task)]
    : forest;
}

/** Lists the stored columns that a task reads. */
export function columnsOfTask(task: Task): string[] {
  return distinct(listColumns(task)).filter((column) => findSheet(column) === undefined);
}

/** Lists the pieces that a task reads, with those that hold its other columns. */
export function piecesOfTask(task: Task): string[] {
  return distinct([...(task.pieces ?? []), ...distinct(listColumns(task)).map(findSheet)]);
}
