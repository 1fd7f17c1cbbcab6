// One run of a study: a group with one fold held out. It selects on the rest, and then every method forecasts the fold.
import { backwardSchema, type RegressionTask, selectBackward } from '@forestep/baselines';
import { type Procedure, together } from '@forestep/core';
import {
  type AssessmentTask,
  type Candidate,
  effectSchema,
  type Fit,
  type ForestPlan,
  forestOf,
  forestPlanSchema,
  hashSchema,
  membersOf,
  namedVariableSchema,
  namedVariablesOf,
  planFinal,
  type Step,
  selectionSpecSchema,
  selectVariables,
  settingsSchema,
  taskFields,
  tuned,
} from '@forestep/stepwise';
import * as z from 'zod';
import { METHODS, type Method } from './options.js';

const methodSchema = z.enum(METHODS);
const numbers = z.array(z.number());

const heldOutColumns = {
  /** Each row's number in the file, and its time. */
  origins: hashSchema,
  times: hashSchema,
  members: z.array(hashSchema),
  forecast: hashSchema.optional(),
};

export const foldSpecSchema = selectionSpecSchema.extend({
  kind: z.literal('fold'),
  methods: z.array(methodSchema),
  backward: backwardSchema,
  /** For the methods that are honest forests, where the spec's own settings are not. */
  honest: settingsSchema.optional(),
  ...heldOutColumns,
});

export const evaluationTaskSchema = z.object({
  ...taskFields,
  kind: z.literal('evaluation'),
  /** `observed` returns the held-out rows themselves. */
  method: z.enum([...METHODS, 'observed']),
  /** Its frame and inputs serve the other methods too. */
  forest: forestPlanSchema,
  variables: z.array(namedVariableSchema),
  /** The variable whose effect is drawn. */
  effect: z.string().optional(),
  /** Asks for each row's loss beside its CRPS. */
  scoresLoss: z.boolean().optional(),
  ...heldOutColumns,
});

const observedSchema = z.object({
  origins: numbers,
  times: numbers,
  responses: numbers,
  forecasts: numbers.optional(),
  weights: numbers.optional(),
  events: numbers,
});

/** For each held-out row, or null where the method has no forecast. */
const rowScoresSchema = z
  .object({
    crps: z.number(),
    pit: z.number(),
    rank: z.number(),
    quantiles: numbers,
    chances: numbers,
    loss: z.number().optional(),
  })
  .nullable();

const evaluationSchema = z.object({
  rows: z.array(rowScoresSchema),
  /** How many ranks an observation can have. */
  ranks: z.number(),
  variables: z.array(z.string()),
  effect: effectSchema.optional(),
  warning: z.string().optional(),
});

export const foldResultSchema = z.object({
  candidates: z.array(z.string()),
  observed: observedSchema,
  methods: z.partialRecord(methodSchema, evaluationSchema),
});

export type FoldSpec = z.output<typeof foldSpecSchema>;
export type EvaluationTask = z.output<typeof evaluationTaskSchema>;
export type Observed = z.output<typeof observedSchema>;
export type RowScores = NonNullable<z.output<typeof rowScoresSchema>>;
export type Evaluation = z.output<typeof evaluationSchema>;
export type FoldResult = z.output<typeof foldResultSchema>;

interface Prepared {
  method: EvaluationTask['method'];
  members: Candidate[];
  forest: ForestPlan;
}

function* prepare(
  spec: FoldSpec,
  method: Method,
  onStep?: (step: Step) => void,
): Procedure<Fit | AssessmentTask | RegressionTask, Prepared> {
  const all = [...spec.start, ...spec.candidates];
  if (method === 'selected' || method === 'full') {
    const members = method === 'full' ? all : membersOf(spec, (yield* selectVariables(spec, onStep)).selected);
    return { method, members, forest: yield* planFinal(spec, members) };
  }
  const honest = { ...spec, settings: spec.honest ?? spec.settings };
  if (method === 'backmse') {
    const members = yield* selectBackward(honest, spec.backward);
    return { method, members, forest: yield* planFinal(honest, members) };
  }
  const members = method === 'forest' || method === 'ngr' ? all : [];
  const plan = forestOf(honest, members);
  if (method !== 'forest') return { method, members, forest: plan };
  const count = plan.inputs.length;
  return {
    method,
    members,
    forest: yield* tuned(honest, {
      ...plan,
      stream: 'all variables',
      mtry: plan.mtry ?? Math.min(count, Math.ceil(Math.sqrt(count)) + 20),
    }),
  };
}

export function* runFold(
  spec: FoldSpec,
  onStep?: (step: Step) => void,
): Procedure<Fit | AssessmentTask | RegressionTask | EvaluationTask, FoldResult> {
  const prepared = yield* together(spec.methods.map((method) => prepare(spec, method, onStep)));
  const effect = prepared.find(({ method }) => method === 'selected')?.members[0]?.variables[0].name;
  const { origins, times, forecast } = spec;
  const tasks = [{ method: 'observed' as const, members: [], forest: forestOf(spec, []) }, ...prepared].map(
    ({ method, members, forest }): EvaluationTask => ({
      kind: 'evaluation',
      id: `evaluation of ${method}`,
      label: `the method ${method}`,
      method,
      forest,
      variables: namedVariablesOf(members),
      effect,
      scoresLoss: spec.settings.loss !== 'crps' || undefined,
      origins,
      times,
      forecast,
      members: method === 'ensemble' ? spec.members : [],
    }),
  );
  const outcomes = yield { title: 'evaluation', tasks };
  const [observed, ...evaluations] = tasks.map(({ id }) => outcomes.get(id));
  return foldResultSchema.parse({
    candidates: namedVariablesOf([...spec.start, ...spec.candidates]).map(({ name }) => name),
    observed,
    methods: Object.fromEntries(spec.methods.map((method, index) => [method, evaluations[index]])),
  });
}
