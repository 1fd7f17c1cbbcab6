// This module plans the final model, and builds the result around it.
import { counted, type Procedure, VERSION } from '@forestep/core';
import { sampleSize } from '@forestep/forest';
import * as z from 'zod';
import type { AssessmentTask } from './assessment.js';
import { type Diagnostics, diagnosticsSchema, variableViewSchema } from './diagnostics.js';
import {
  designHonestForest,
  designModel,
  type Fit,
  type ForestDesign,
  forestDesignSchema,
  listNamedVariables,
  readRisk,
  taskFields,
} from './fits.js';
import { gainsByLevel, type ProfileTask, traceHonestPath, traceModelPath } from './path.js';
import type { Result, Selection, Step } from './result.js';
import { tuningSchema } from './result-schema.js';
import { findCandidates, selectVariables } from './select.js';
import { isHonest, versionsFor } from './settings.js';
import { type Candidate, hashSchema, namedVariableSchema, type SelectionSpec } from './spec.js';
import { checkStability } from './stability.js';
import { runnersUp } from './wording.js';

/** This task fits the final model, keeps its trees, and describes it. */
export const modelTaskSchema = z.object({
  ...taskFields,
  kind: z.literal('model'),
  forest: forestDesignSchema,
  variables: z.array(namedVariableSchema),
  /** These are pairs of columns whose rank correlation is wanted. */
  correlate: z.array(z.tuple([hashSchema, hashSchema])),
  forecast: hashSchema.optional(),
});

const modelOutcomeSchema = diagnosticsSchema.pick({ calibration: true, effects: true, errors: true }).extend({
  risk: z.number(),
  views: z.array(variableViewSchema),
  correlations: z.array(z.number().nullable()),
  tuning: tuningSchema.optional(),
});

export type ModelTask = z.output<typeof modelTaskSchema>;
export type ModelOutcome = z.output<typeof modelOutcomeSchema>;

const NODE_SIZES = [3, 5, 10, 20, 40, 80, 160];
const RIVALS_A_STEP = 3;

/** Gives an honest forest its final number of trees and, under `auto`, the node size with the lowest out-of-bag risk. */
export function* tuned({ settings, frame }: SelectionSpec, forest: ForestDesign): Procedure<Fit, ForestDesign> {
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
  const best = tasks.reduce((best, fit) => (readRisk(outcomes, fit) < readRisk(outcomes, best) ? fit : best));
  return { ...final, nodeSize: best.forest.nodeSize };
}

/** Designs the final model on the `chosen` variables, under the spec's settings. */
export function* designFinal(spec: SelectionSpec, chosen: Candidate[]): Procedure<Fit, ForestDesign> {
  return isHonest(spec.settings) ? yield* tuned(spec, designHonestForest(spec, chosen)) : designModel(spec, chosen);
}

function warnOfSelection({ settings, candidates }: SelectionSpec, selection: Selection): string[] {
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

/** Returns the runners-up of each accepted step, with the two columns to correlate where both are single numbers. */
function listRivals(
  spec: SelectionSpec,
  steps: Step[],
): (Omit<Diagnostics['rivals'][number], 'correlation'> & { columns?: [string, string] })[] {
  return steps.flatMap((step, index) =>
    (step.accepted && !step.pair ? runnersUp(step).slice(0, RIVALS_A_STEP) : []).map(([name, risk]) => {
      const both = findCandidates(spec, [step.winner, name]).flatMap(({ variables }) => variables);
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
): Procedure<Fit | ModelTask | ProfileTask | AssessmentTask, Result> {
  const selection = yield* selectVariables(spec, onStep);
  const stability = spec.settings.stability ? yield* checkStability(spec, spec.settings.stability) : undefined;
  const chosen = findCandidates(spec, selection.selected);
  const forest = yield* designFinal(spec, chosen);

  const variables = listNamedVariables(chosen);
  const rivals = listRivals(spec, selection.steps);
  const correlate = rivals.flatMap(({ columns }) => (columns ? [columns] : []));
  const path = (isHonest(spec.settings) ? traceHonestPath : traceModelPath)(spec, chosen, selection);
  const model: ModelTask = {
    kind: 'model',
    id: 'model',
    label: 'the final forest',
    forest,
    variables,
    correlate,
    forecast: spec.forecast,
  };
  const outcomes = yield { title: 'final forest', tasks: [model, ...path.tasks] };
  const { selection: traced, losses } = path.read(outcomes);
  const { format, kernel } = versionsFor(spec);
  const { risk, views, correlations, tuning, ...described } = modelOutcomeSchema.parse(outcomes.get(model.id));
  return {
    format,
    ...traced,
    ...spec.about,
    warnings: [...spec.about.warnings, ...warnOfSelection(spec, traced)],
    blockLength: spec.frame.blocks?.grouped ? undefined : spec.frame.blocks?.length,
    stability,
    forest: {
      trees: forest.trees,
      nodeSize: tuning?.nodeSize ?? forest.nodeSize,
      risk,
      tuning,
      variables: variables.map((variable, index) => ({ ...variable, ...views[index] })),
    },
    settings: spec.settings,
    version: VERSION,
    kernel,
    diagnostics: {
      ...described,
      gains: gainsByLevel(chosen, losses),
      rivals: rivals.map(({ columns, ...rival }) => ({
        ...rival,
        correlation: columns ? correlations[correlate.indexOf(columns)] : null,
      })),
    },
  };
}
