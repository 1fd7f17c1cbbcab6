// A run is its spec plus the outcomes reported so far. Both drivers know runs only through this file.
import { regressionTaskSchema } from '@forestep/baselines';
import { type Advance, type Outcomes, type Procedure, replay } from '@forestep/core';
import {
  assessmentTaskSchema,
  fitOf,
  fitSchema,
  modelTaskSchema,
  profileTaskSchema,
  type SelectionSpec,
  type Step,
  selectAndFit,
  selectionSpecSchema,
} from '@forestep/stepwise';
import { evaluationTaskSchema, foldSpecSchema, runFold, runTrial, trialSpecSchema } from '@forestep/study';
import { columnsOfForest, columnsOfFrame } from '@forestep/tasks';
import * as z from 'zod';

export const runSpecSchema = z.discriminatedUnion('kind', [
  selectionSpecSchema.extend({ kind: z.literal('selection') }),
  /** The risk of the `start` variables. */
  selectionSpecSchema.extend({ kind: z.literal('risk') }),
  foldSpecSchema,
  trialSpecSchema,
]);

export const taskSchema = z.discriminatedUnion('kind', [
  fitSchema,
  assessmentTaskSchema,
  modelTaskSchema,
  profileTaskSchema,
  regressionTaskSchema,
  evaluationTaskSchema,
]);

export type RunSpec = z.output<typeof runSpecSchema>;
export type Task = z.output<typeof taskSchema>;

function* oneRisk(spec: SelectionSpec): Procedure<Task, unknown> {
  const fit = { ...fitOf(spec, spec.start), countsRows: true };
  return (yield { title: 'risk', tasks: [fit] }).get(fit.id);
}

function procedureOf(spec: RunSpec, onStep?: (step: Step) => void): Procedure<Task, unknown> {
  switch (spec.kind) {
    case 'selection':
      return selectAndFit(spec, onStep);
    case 'risk':
      return oneRisk(spec);
    case 'fold':
      return runFold(spec, onStep);
    case 'trial':
      return runTrial(spec, onStep);
  }
}

/** The tasks that a run still needs, or its result. */
export function advance(spec: RunSpec, outcomes: Outcomes, onStep?: (step: Step) => void): Advance<Task, unknown> {
  return replay(procedureOf(spec, onStep), outcomes);
}

function distinct(hashes: (string | undefined)[]): string[] {
  return [...new Set(hashes)].filter((hash) => hash !== undefined);
}

/** Every column that a run's tasks may ask for. */
export function columnsOfRun(spec: RunSpec): string[] {
  const variables = [...spec.start, ...spec.candidates].flatMap(({ variables }) =>
    variables.map(({ column }) => column),
  );
  const heldOut = spec.kind === 'fold' ? [spec.origins, spec.times, ...spec.members] : [];
  return distinct([...columnsOfFrame(spec.frame), ...variables, spec.forecast, ...heldOut]);
}

export function columnsOfTask(task: Task): string[] {
  const forest = columnsOfForest(task.forest);
  if (task.kind === 'model') return distinct([...forest, ...task.correlate.flat(), task.forecast]);
  return distinct(
    task.kind === 'evaluation' ? [...forest, task.origins, task.times, ...task.members, task.forecast] : forest,
  );
}
