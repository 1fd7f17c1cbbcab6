// The final forest, and the result around it.
import { counted, FORMAT, type Procedure, VERSION } from '@forestep/core';
import { KERNEL_VERSION, sampleSize } from '@forestep/forest';
import * as z from 'zod';
import { type Fit, type ForestPlan, forestOf, forestPlanSchema, riskOf, taskFields, variablesOf } from './fits.js';
import type { Result, Selection, Step } from './result.js';
import { membersOf, selectVariables } from './select.js';
import type { SelectionSpec } from './spec.js';

/** Grows the final forest and keeps its trees. */
export const modelTaskSchema = z.object({ ...taskFields, kind: z.literal('model'), forest: forestPlanSchema });
const modelOutcomeSchema = z.object({ risk: z.number() });

export type ModelTask = z.output<typeof modelTaskSchema>;
export type ModelOutcome = z.output<typeof modelOutcomeSchema>;

const NODE_SIZES = [3, 5, 10, 20, 40, 80, 160];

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

function warningsOf({ settings }: SelectionSpec, selection: Selection): string[] {
  const warnings: string[] = [];
  const last = selection.steps.at(-1);
  if (last && selection.stop.reason === 'binomial' && 2 ** -last.binomial.pairs >= settings.alpha) {
    warnings.push(
      `The binomial test cannot accept a variable with only ${counted(last.binomial.pairs, 'pair')}, so ${last.winner} was rejected whatever its worth. ${settings.shadows > 0 ? 'Raise --alpha.' : 'Add candidates, or use --shadows 20.'}`,
    );
  }
  if (selection.risk < selection.baselineRisk / 10) {
    warnings.push(
      'The selected variables nearly determine the target. Check for a leak: a column that is not known when the forecast is made.',
    );
  }
  return warnings;
}

export function* selectAndFit(spec: SelectionSpec, onStep?: (step: Step) => void): Procedure<Fit | ModelTask, Result> {
  const selection = yield* selectVariables(spec, onStep);
  const members = membersOf(spec, selection.selected);
  const forest = yield* tuned(spec, forestOf(spec, members));
  const outcomes = yield {
    title: 'final forest',
    tasks: [{ kind: 'model', id: 'model', label: 'the final forest', forest }],
  };
  const { risk } = modelOutcomeSchema.parse(outcomes.get('model'));
  const variables = variablesOf(members).map(({ name, levels }) => ({ name, levels }));
  return {
    format: FORMAT,
    ...selection,
    ...spec.about,
    warnings: [...spec.about.warnings, ...warningsOf(spec, selection)],
    blockLength: spec.about.time === undefined ? undefined : spec.frame.blocks?.length,
    forest: { trees: forest.trees, nodeSize: forest.nodeSize, risk, variables },
    settings: spec.settings,
    version: VERSION,
    kernel: KERNEL_VERSION,
  };
}
