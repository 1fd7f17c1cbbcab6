// The final forest, and the result around it.
import { counted, FORMAT, type Outcomes, type Procedure, range, rounded, VERSION } from '@forestep/core';
import { KERNEL_VERSION, sampleSize } from '@forestep/forest';
import * as z from 'zod';
import { type Diagnostics, diagnosticsSchema, variableViewSchema } from './diagnostics.js';
import { type Fit, type ForestPlan, forestOf, forestPlanSchema, namedVariablesOf, riskOf, taskFields } from './fits.js';
import type { Result, Selection, Step } from './result.js';
import { membersOf, selectVariables } from './select.js';
import { type Candidate, hashSchema, namedVariableSchema, type SelectionSpec } from './spec.js';
import { checkStability } from './stability.js';
import { gainOf, runnersUp } from './wording.js';

/** Grows the final forest, keeps its trees, and describes it. */
export const modelTaskSchema = z.object({
  ...taskFields,
  kind: z.literal('model'),
  forest: forestPlanSchema,
  variables: z.array(namedVariableSchema),
  /** Pairs of columns whose rank correlation is wanted. */
  correlate: z.array(z.tuple([hashSchema, hashSchema])),
  forecast: hashSchema.optional(),
});

/** One forest's out-of-bag pinball loss at each of its levels. */
export const profileTaskSchema = z.object({ ...taskFields, kind: z.literal('profile'), forest: forestPlanSchema });

const modelOutcomeSchema = diagnosticsSchema
  .pick({ calibration: true, effects: true, errors: true })
  .extend({ risk: z.number(), views: z.array(variableViewSchema), correlations: z.array(z.number().nullable()) });

export type ModelTask = z.output<typeof modelTaskSchema>;
export type ProfileTask = z.output<typeof profileTaskSchema>;
export type ModelOutcome = z.output<typeof modelOutcomeSchema>;

const NODE_SIZES = [3, 5, 10, 20, 40, 80, 160];
const PROFILE_LEVELS = [0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95];
const RIVALS_A_STEP = 3;

/** Gives a forest its final number of trees and, under `auto`, the node size with the lowest out-of-bag risk. */
export function* tuned({ settings, frame }: SelectionSpec, forest: ForestPlan): Procedure<Fit, ForestPlan> {
  const final = { ...forest, trees: settings.finalTrees };
  if (settings.nodeSize !== 'auto' || forest.inputs.length === 0) return final;
  // All sizes share the forest's stream, so they are compared on the same samples.
  const sizes = NODE_SIZES.filter((size, index) => index === 0 || size <= sampleSize(frame.rows, settings) / 4);
  const tasks = sizes.map(
    (nodeSize): Fit => ({
      kind: 'fit',
      id: `${forest.stream} at node size ${nodeSize}`,
      label: `node size ${nodeSize}`,
      forest: { ...forest, nodeSize },
    }),
  );
  const outcomes = yield { title: 'node size', tasks };
  const best = tasks.reduce((best, fit) => (riskOf(outcomes, fit) < riskOf(outcomes, best) ? fit : best));
  return { ...final, nodeSize: best.forest.nodeSize };
}

function warningsOf({ settings, candidates }: SelectionSpec, selection: Selection): string[] {
  const warnings: string[] = [];
  const last = selection.steps.at(-1);
  if (last && selection.stop.reason === 'binomial' && 2 ** -last.binomial.pairs >= settings.alpha) {
    warnings.push(
      `The binomial test cannot accept a variable with only ${counted(last.binomial.pairs, 'pair')}, so ${last.winner} was rejected whatever its worth. ${settings.shadows > 0 ? 'Raise --alpha.' : 'Add candidates, or use --shadows 20.'}`,
    );
  }
  const left = candidates.filter(({ name }) => !selection.selected.includes(name)).length;
  const [tried, all] = [Object.keys(last?.risks ?? {}).length, (left * (left - 1)) / 2];
  if (last?.pair && !last.accepted && tried < all)
    warnings.push(`Only ${tried} of ${counted(all, 'pair')} were tried. Raise --pair-budget to try them all.`);
  if (settings.loss === 'crps' && selection.risk < selection.baselineRisk / 10) {
    warnings.push(
      'The selected variables nearly determine the target. Check for a leak: a column that is not known when the forecast is made.',
    );
  }
  return warnings;
}

/** A forest for each length of the selection, from no variable to all. */
function profilesOf(spec: SelectionSpec, members: Candidate[]): ProfileTask[] {
  return range(members.length === 0 ? 0 : members.length + 1).map((count) => ({
    kind: 'profile',
    id: `profile of ${count}`,
    label: `the forest of ${counted(count, 'selected variable')}`,
    forest: { ...forestOf(spec, members.slice(0, count)), levels: PROFILE_LEVELS },
  }));
}

function gainsOf(members: Candidate[], profiles: ProfileTask[], outcomes: Outcomes): Diagnostics['gains'] {
  const losses = profiles.map(({ id }) => z.array(z.number()).parse(outcomes.get(id)));
  const variables = members.map(({ name }, index) => ({
    name,
    gains: losses[index].map((before, level) => rounded(gainOf(before, losses[index + 1][level]), 4)),
  }));
  return { levels: PROFILE_LEVELS, variables };
}

/** The runners-up of each accepted step, with the two columns to correlate where both are single numbers. */
function rivalsOf(
  spec: SelectionSpec,
  steps: Step[],
): (Omit<Diagnostics['rivals'][number], 'correlation'> & { columns?: [string, string] })[] {
  return steps.flatMap((step, index) =>
    (step.accepted && !step.pair ? runnersUp(step).slice(0, RIVALS_A_STEP) : []).map(([name, risk]) => {
      const both = membersOf(spec, [step.winner, name]).flatMap(({ variables }) => variables);
      const areNumbers = both.length === 2 && both.every(({ levels }) => levels.length === 0);
      return {
        step: index + 1,
        winner: step.winner,
        name,
        risk,
        columns: areNumbers ? ([both[0].column, both[1].column] as [string, string]) : undefined,
      };
    }),
  );
}

export function* selectAndFit(
  spec: SelectionSpec,
  onStep?: (step: Step) => void,
): Procedure<Fit | ModelTask | ProfileTask, Result> {
  const selection = yield* selectVariables(spec, onStep);
  const stability = spec.settings.stability ? yield* checkStability(spec, spec.settings.stability) : undefined;
  const members = membersOf(spec, selection.selected);
  const forest = yield* tuned(spec, forestOf(spec, members));

  const variables = namedVariablesOf(members);
  const rivals = rivalsOf(spec, selection.steps);
  const correlate = rivals.flatMap(({ columns }) => (columns ? [columns] : []));
  const profiles = profilesOf(spec, members);
  const model: ModelTask = {
    kind: 'model',
    id: 'model',
    label: 'the final forest',
    forest,
    variables,
    correlate,
    forecast: spec.forecast,
  };
  const outcomes = yield { title: 'final forest', tasks: [model, ...profiles] };
  const { risk, views, correlations, ...described } = modelOutcomeSchema.parse(outcomes.get(model.id));
  return {
    format: FORMAT,
    ...selection,
    ...spec.about,
    warnings: [...spec.about.warnings, ...warningsOf(spec, selection)],
    blockLength: spec.frame.blocks?.grouped ? undefined : spec.frame.blocks?.length,
    stability,
    forest: {
      trees: forest.trees,
      nodeSize: forest.nodeSize,
      risk,
      variables: variables.map((variable, index) => ({ ...variable, ...views[index] })),
    },
    settings: spec.settings,
    version: VERSION,
    kernel: KERNEL_VERSION,
    diagnostics: {
      ...described,
      gains: gainsOf(members, profiles, outcomes),
      rivals: rivals.map(({ columns, ...rival }) => ({
        ...rival,
        correlation: columns ? correlations[correlate.indexOf(columns)] : null,
      })),
    },
  };
}
