// A run is its spec plus the outcomes reported so far. Both drivers know runs only through this file.
import { type Advance, distinct, type Outcomes, type Procedure, Replay, type Round } from '@forestep/core';
import { columnsOfFrame } from '@forestep/fitting';
import { runTrial, trialSpecSchema } from '@forestep/simulation';
import { makeFit, type SelectionSpec, type Step, selectAndFit, selectionSpecSchema } from '@forestep/stepwise';
import { foldSpecSchema, listAdaptingColumns, runFold } from '@forestep/study';
import { listSentBytes, type Survey, surveyAndFit, surveySchema } from '@forestep/survey';
import * as z from 'zod';
import type { Task } from './task.js';

export const runSpecSchema = z.discriminatedUnion('kind', [
  /** With a `survey`, the rest is only an outline, and the run makes the true spec. */
  selectionSpecSchema.extend({ kind: z.literal('selection'), survey: surveySchema.optional() }),
  /** This kind gives only the risk of the `start` variables. */
  selectionSpecSchema.extend({ kind: z.literal('risk') }),
  foldSpecSchema,
  trialSpecSchema,
]);

export type RunSpec = z.output<typeof runSpecSchema>;

export function surveyOf(spec: RunSpec | undefined): Survey | undefined {
  return spec?.kind === 'selection' ? spec.survey : undefined;
}

function* oneRisk(spec: SelectionSpec): Procedure<Task, unknown> {
  const fit = { ...makeFit(spec, spec.start), countsRows: true };
  return (yield { title: 'risk', tasks: [fit] }).get(fit.id);
}

function startProcedure(spec: RunSpec, onStep?: (step: Step) => void): Procedure<Task, unknown> {
  switch (spec.kind) {
    case 'selection':
      return spec.survey ? surveyAndFit(spec, spec.survey, onStep) : selectAndFit(spec, onStep);
    case 'risk':
      return oneRisk(spec);
    case 'fold':
      return runFold(spec, onStep);
    case 'trial':
      return runTrial(spec, onStep);
  }
}

/** How far each run was replayed. A driver asks again after every round, and would otherwise pay for all rounds before. */
const replays = new WeakMap<Outcomes, { spec: RunSpec; replay: Replay<Task, unknown> }>();

/** Returns the tasks that a run still needs, or its result. Outcomes may be added to the map between calls, but not taken away. */
export function advance(spec: RunSpec, outcomes: Outcomes): Advance<Task, unknown> {
  const known = replays.get(outcomes);
  const replay = known?.spec === spec ? known.replay : new Replay(startProcedure(spec), outcomes);
  // A procedure that throws cannot go on.
  replays.delete(outcomes);
  const next = replay.advance();
  replays.set(outcomes, { spec, replay });
  return next;
}

/** Returns the steps that a run has decided so far, and every round that it has asked for. */
export function review(spec: RunSpec, outcomes: Outcomes): { steps: Step[]; rounds: Round<Task>[] } {
  const [steps, rounds]: [Step[], Round<Task>[]] = [[], []];
  new Replay(
    startProcedure(spec, (step) => steps.push(step)),
    outcomes,
  ).advance((round) => rounds.push(round));
  return { steps, rounds };
}

/** Returns every column that a run's tasks may ask for. */
export function columnsOfRun(spec: RunSpec): string[] {
  const survey = surveyOf(spec);
  if (survey) return distinct(survey.stretches.flatMap(listSentBytes));
  const variables = [...spec.start, ...spec.candidates].flatMap(({ variables }) =>
    variables.map(({ column }) => column),
  );
  const heldOut = spec.kind === 'fold' ? [spec.origins, spec.times, ...spec.members, ...listAdaptingColumns(spec)] : [];
  return distinct([
    ...columnsOfFrame(spec.frame),
    ...variables,
    spec.forecast,
    ...heldOut,
    ...(spec.slabs ?? []).flatMap((slab) => Object.values(slab)),
  ]);
}
