// A run is its spec plus the outcomes reported so far. Both drivers know runs only through this file.
import { type Advance, type Outcomes, type Procedure, replay } from '@forestep/core';
import {
  fitOf,
  fitSchema,
  modelTaskSchema,
  riskOf,
  type SelectionSpec,
  type Step,
  selectAndFit,
  selectionSpecSchema,
} from '@forestep/stepwise';
import * as z from 'zod';

export const runSpecSchema = z.discriminatedUnion('kind', [
  selectionSpecSchema.extend({ kind: z.literal('selection') }),
  /** The risk of the `start` variables. */
  selectionSpecSchema.extend({ kind: z.literal('risk') }),
]);

export const taskSchema = z.discriminatedUnion('kind', [fitSchema, modelTaskSchema]);

export type RunSpec = z.output<typeof runSpecSchema>;
export type Task = z.output<typeof taskSchema>;

function* oneRisk(spec: SelectionSpec): Procedure<Task, number> {
  const fit = fitOf(spec, spec.start);
  return riskOf(yield { title: 'risk', tasks: [fit] }, fit);
}

function procedureOf(spec: RunSpec, onStep?: (step: Step) => void): Procedure<Task, unknown> {
  switch (spec.kind) {
    case 'selection':
      return selectAndFit(spec, onStep);
    case 'risk':
      return oneRisk(spec);
  }
}

/** The tasks that a run still needs, or its result. */
export function advance(spec: RunSpec, outcomes: Outcomes, onStep?: (step: Step) => void): Advance<Task, unknown> {
  return replay(procedureOf(spec, onStep), outcomes);
}

/** Every column that a run's tasks may ask for. */
export function columnsOfRun({ frame, start, candidates }: RunSpec): string[] {
  const variables = [...start, ...candidates].flatMap(({ variables }) => variables.map(({ column }) => column));
  return [...new Set([frame.response, ...(frame.blocks ? [frame.blocks.times] : []), ...variables])];
}

/** A task's rough time in milliseconds. It only orders and batches work, so it need not be close. */
export function costOf({ forest }: Task): number {
  return (
    1e-5 *
    forest.trees *
    Math.min(forest.frame.rows, forest.scoreRows ?? forest.frame.rows) *
    (forest.inputs.length + 3)
  );
}
