// One run of a study is a group with one fold held out. It selects on the rest, and then every method forecasts the
// fold.

import { backwardSchema, type RegressionTask, selectBackward } from '@forestep/baselines';
import { both, counted, type Procedure, together } from '@forestep/core';
import { experienceSchema, scalingSchema } from '@forestep/model';
import {
  boundsSchema,
  type Candidate,
  designHonestForest,
  directionSchema,
  effectSchema,
  type ForestDesign,
  type Found,
  findCandidates,
  forestDesignSchema,
  hashSchema,
  listNamedVariables,
  methodOf,
  namedVariableSchema,
  type SelectionTask,
  type Step,
  selectionSchema,
  selectionSpecSchema,
  settingsSchema,
  taskFields,
  tuneNodeSize,
  withDesign,
  worthSchema,
} from '@forestep/stepwise';
import * as z from 'zod';
import { METHODS, type Method, TRAITS } from './methods.js';

const methodSchema = z.enum(METHODS);
const numbers = z.array(z.number());

const heldOutColumns = {
  /** Each row's number in the file, and its time. */
  origins: hashSchema,
  times: hashSchema,
  members: z.array(hashSchema),
  forecast: hashSchema.optional(),
  /** With `--adapt`: each row's delay in milliseconds, its site, and a `--minus` forecast that was not subtracted. */
  adapting: z
    .object({
      delays: hashSchema,
      sites: hashSchema.optional(),
      raw: hashSchema.optional(),
      /** Whether the observations are checked, and whether other groups are followed together with this one. */
      checks: z.boolean().optional(),
      pools: z.boolean().optional(),
    })
    .optional(),
};

export const foldSpecSchema = selectionSpecSchema.extend({
  kind: z.literal('fold'),
  methods: z.array(methodSchema),
  backward: backwardSchema,
  /** Methods that are honest forests use these settings, where the spec's own are for another model. */
  honest: settingsSchema.optional(),
  ...heldOutColumns,
});

export const evaluationTaskSchema = z.object({
  ...taskFields,
  kind: z.literal('evaluation'),
  /** `observed` returns the held-out rows themselves. */
  method: z.enum([...METHODS, 'observed']),
  /** Its frame and inputs serve the other methods too. */
  forest: forestDesignSchema,
  variables: z.array(namedVariableSchema),
  /** The variable whose effect is drawn. */
  effect: z.string().optional(),
  directions: z.array(directionSchema).optional(),
  isEvent: z.boolean().optional(),
  /** Asks for nothing but `{ crps }`, with a number for each row. */
  isBrief: z.boolean().optional(),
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

/** Each held-out row has its scores, or null where the method has no forecast. */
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

/** The held-out rows' forecasts before any correction, with all that it takes to correct and score them. */
const frozenSchema = z.object({
  quantiles: numbers,
  scaling: scalingSchema.optional(),
  bounds: boundsSchema.optional(),
  /** JSON has no NaN, so a gap is null. */
  delays: z.array(z.number().nullable()),
  sites: z.array(z.number().nullable()).optional(),
  habit: experienceSchema.shape.habit,
  checks: z.boolean().optional(),
  loss: forestDesignSchema.pick({ scoring: true, levels: true }).optional(),
});

const evaluationSchema = z.object({
  frozen: frozenSchema.optional(),
  /** The held-out rows whose observations are suspect, by their places. */
  suspects: z.array(z.object({ index: z.number(), reason: z.enum(['stuck', 'off']) })).optional(),
  rows: z.array(rowScoresSchema),
  /** An observation can have this many ranks. */
  ranks: z.number(),
  variables: z.array(z.string()),
  effect: effectSchema.optional(),
  warning: z.string().optional(),
});

export const foldResultSchema = z.object({
  candidates: z.array(z.string()),
  observed: observedSchema,
  methods: z.partialRecord(methodSchema, evaluationSchema),
  /** How the method `selected` chose its variables. Only the dashboard shows it. */
  selection: selectionSchema.optional(),
  /** The best set of each size, with each held-out row's CRPS; and the stand-ins of the selected set. */
  sizes: z.array(z.object({ variables: z.array(z.string()), crps: numbers })).optional(),
  worth: z.array(worthSchema.pick({ variable: true, standIns: true })).optional(),
});

export type FoldSpec = z.output<typeof foldSpecSchema>;
export type EvaluationTask = z.output<typeof evaluationTaskSchema>;
export type Observed = z.output<typeof observedSchema>;
export type RowScores = NonNullable<z.output<typeof rowScoresSchema>>;
export type Frozen = z.output<typeof frozenSchema>;
export type Evaluation = z.output<typeof evaluationSchema>;
export type FoldResult = z.output<typeof foldResultSchema>;

export function listAdaptingColumns({ adapting }: Pick<FoldSpec, 'adapting'>): (string | undefined)[] {
  return [adapting?.delays, adapting?.sites, adapting?.raw];
}

interface Prepared {
  method: EvaluationTask['method'];
  used: Candidate[];
  forest: ForestDesign;
  found?: Found;
}

/** An honest forest on all variables tries at most this many more than their square root at a split. */
const EXTRA_TRIED = 20;

function* prepare(
  fold: FoldSpec,
  method: Method,
  onStep?: (step: Step) => void,
): Procedure<SelectionTask | RegressionTask, Prepared> {
  const { variables, forecaster } = TRAITS[method];
  const spec = forecaster === 'model' ? fold : { ...fold, settings: fold.honest ?? fold.settings };
  let used = variables === 'all' ? [...spec.start, ...spec.candidates] : [];
  const { select, designFinal } = methodOf(spec.settings);
  const found = variables === 'forward' ? yield* select(spec, onStep) : undefined;
  if (found) used = findCandidates(spec, found.selection.selected);
  if (variables === 'backward') used = yield* selectBackward(spec, spec.backward);

  if (forecaster === 'model' || variables === 'backward')
    return { method, used, found, forest: (yield* designFinal(spec, used, found?.luck)).forest };
  const forest = designHonestForest(spec, used);
  if (forecaster !== 'honest') return { method, used, forest };
  const count = forest.inputs.length;
  const mtry = forest.mtry ?? Math.min(count, Math.ceil(Math.sqrt(count)) + EXTRA_TRIED);
  return { method, used, forest: yield* tuneNodeSize(spec, { ...forest, stream: 'all variables', mtry }) };
}

/** Every fold has the sizes up to `least`. Beyond `each`, where neighbours hardly differ, only one in `stride` is fitted. */
const SIZES = { least: 10, each: 20, stride: 5 };

function* scoreSizes(
  spec: FoldSpec,
  { listSizes }: Found,
): Procedure<SelectionTask | EvaluationTask, FoldResult['sizes']> {
  const sets = (listSizes ? yield* listSizes(SIZES.least) : []).filter(
    ({ members: { length } }) => length > 0 && (length <= SIZES.each || length % SIZES.stride === 0),
  );
  const finals = yield* together(
    sets.map(({ members, luck }) => methodOf(spec.settings).designFinal(spec, members, luck)),
  );
  const tasks = sets.map(
    ({ members }, at): EvaluationTask => ({
      kind: 'evaluation',
      id: `evaluation of size ${members.length}`,
      label: `the set of ${counted(members.length, 'variable')}`,
      ...{ method: 'selected', isBrief: true, variables: listNamedVariables(members) },
      ...withDesign(finals[at].forest),
      ...{ origins: spec.origins, times: spec.times, members: [] },
    }),
  );
  const outcomes = yield { title: 'sizes', tasks };
  return tasks.map(({ id }, at) => ({
    variables: sets[at].members.map(({ name }) => name),
    ...z.object({ crps: numbers }).parse(outcomes.get(id)),
  }));
}

export function* runFold(
  spec: FoldSpec,
  onStep?: (step: Step) => void,
): Procedure<SelectionTask | RegressionTask | EvaluationTask, FoldResult> {
  // The method `adapted` shares the fits of `selected`, whose steps are reported once.
  const isRepeat = (method: Method): boolean => method === 'adapted' && spec.methods.includes('selected');
  const prepared = yield* together(
    spec.methods.map((method) => prepare(spec, method, isRepeat(method) ? undefined : onStep)),
  );
  const { used: selected = [], found } = prepared.find(({ method }) => method === 'selected') ?? {};
  const [sizes, worth] =
    found?.appraise && spec.methods.includes('full') ? yield* both(scoreSizes(spec, found), found.appraise()) : [];
  const effect = selected[0]?.variables[0].name;
  const { origins, times, forecast } = spec;
  const tasks = [{ method: 'observed' as const, used: [], forest: designHonestForest(spec, []) }, ...prepared].map(
    ({ method, used, forest }): EvaluationTask => ({
      kind: 'evaluation',
      id: `evaluation of ${method}`,
      label: `the method ${method}`,
      method,
      ...withDesign(forest),
      variables: listNamedVariables(used),
      effect: method === 'adapted' ? undefined : effect,
      directions: spec.directions,
      isEvent: spec.about.labels && true,
      scoresLoss: spec.settings.loss !== 'crps' || undefined,
      origins,
      times,
      forecast,
      members: method !== 'observed' && TRAITS[method].needs === 'members' ? spec.members : [],
      adapting: method !== 'observed' && TRAITS[method].needs === 'adapt' ? spec.adapting : undefined,
    }),
  );
  const outcomes = yield { title: 'evaluation', tasks };
  const [observed, ...evaluations] = tasks.map(({ id }) => outcomes.get(id));
  return foldResultSchema.parse({
    candidates: listNamedVariables([...spec.start, ...spec.candidates]).map(({ name }) => name),
    observed,
    methods: Object.fromEntries(spec.methods.map((method, index) => [method, evaluations[index]])),
    ...{ selection: found?.selection, sizes, worth },
  });
}
