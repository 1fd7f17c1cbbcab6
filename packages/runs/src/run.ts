// A run is its spec plus the outcomes reported so far. Both drivers know runs only through this file.
import { type Advance, distinct, type Outcomes, type Procedure, replay } from '@forestep/core';
import { columnsOfFrame } from '@forestep/fitting';
import { makeFit, type SelectionSpec, type Step, selectAndFit, selectionSpecSchema } from '@forestep/stepwise';
import { foldSpecSchema, runFold, runTrial, trialSpecSchema } from '@forestep/study';
import * as z from 'zod';
import type { Task } from './task.js';

export const runSpecSchema = z.discriminatedUnion('kind', [
  selectionSpecSchema.extend({ kind: z.literal('selection') }),
  /** This kind of run gives only the risk of the `start` variables. */
  selectionSpecSchema.extend({ kind: z.literal('risk') }),
  foldSpecSchema,
  trialSpecSchema,
]);

export type RunSpec = z.output<typeof runSpecSchema>;

function* oneRisk(spec: SelectionSpec): Procedure<Task, unknown> {
  const fit = { ...makeFit(spec, spec.start), countsRows: true };
  return (yield { title: 'risk', tasks: [fit] }).get(fit.id);
}

function startProcedure(spec: RunSpec, onStep?: (step: Step) => void): Procedure<Task, unknown> {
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

/** Returns the tasks that a run still needs, or its result. */
export function advance(spec: RunSpec, outcomes: Outcomes, onStep?: (step: Step) => void): Advance<Task, unknown> {
  return replay(startProcedure(spec, onStep), outcomes);
}

/** Returns every column that a run's tasks may ask for. */
export function columnsOfRun(spec: RunSpec): string[] {
  const variables = [...spec.start, ...spec.candidates].flatMap(({ variables }) =>
    variables.map(({ column }) => column),
  );
  const heldOut =
    spec.kind === 'fold' ? [spec.origins, spec.times, ...spec.members, ...Object.values(spec.adapting ?? {})] : [];
  return distinct([...columnsOfFrame(spec.frame), ...variables, spec.forecast, ...heldOut]);
}
