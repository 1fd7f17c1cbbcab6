import { backwardSchema, type RegressionTask, selectBackward } from '@forestep/baselines';
import type { Procedure } from '@forestep/core';
import { methodOf, type SelectionTask, type Step, selectionSchema, selectionSpecSchema } from '@forestep/stepwise';
import * as z from 'zod';

/** A trial is one method on one simulated table. */
export const trialSpecSchema = selectionSpecSchema.extend({
  kind: z.literal('trial'),
  backward: backwardSchema.optional(),
});
export const trialResultSchema = z.object({ selected: z.array(z.string()), selection: selectionSchema.optional() });

export type TrialSpec = z.output<typeof trialSpecSchema>;

export function* runTrial(
  spec: TrialSpec,
  onStep?: (step: Step) => void,
): Procedure<SelectionTask | RegressionTask, z.output<typeof trialResultSchema>> {
  if (spec.backward) return { selected: (yield* selectBackward(spec, spec.backward)).map(({ name }) => name) };
  const { selection } = yield* methodOf(spec.settings).select(spec, onStep);
  return { selected: selection.selected, selection };
}
