// The path of a selection is what it achieves with no variable, with the first one, and so on.
import { counted, type Outcomes, rounded } from '@forestep/core';
import * as z from 'zod';
import { PROFILE_LEVELS } from './assessment.js';
import type { ForestDesign } from './designs.js';
import type { Diagnostics } from './diagnostics.js';
import type { Result, Selection } from './result.js';
import type { Candidate } from './spec.js';
import type { ProfileTask, SelectionTask } from './tasks.js';
import { computeGain } from './wording.js';

const lossesSchema = z.array(z.number());

/** The pinball loss at each of `PROFILE_LEVELS`, before a variable entered and after. */
export type Losses = [before: number[], after: number[]];

export interface Path {
  /** The tasks that are still needed. They go with the final model. */
  tasks: SelectionTask[];
  /** `losses` are those of each selected variable. `finalRisk` is the final model's. */
  read(
    outcomes: Outcomes,
    finalRisk: number,
  ): { selection: Selection & Pick<Result, 'keptForSkill' | 'fullRisk'>; losses: Losses[] };
}

/** Traces the first of the `chosen` variables, the first two, and so on, each with a forest that `design` gives. */
export function traceByForests(
  chosen: Candidate[],
  design: (entered: Candidate[]) => ForestDesign,
): { tasks: ProfileTask[]; read(outcomes: Outcomes): Losses[] } {
  const tasks = (chosen.length > 0 ? [...chosen.keys(), chosen.length] : []).map(
    (count): ProfileTask => ({
      kind: 'profile',
      id: `profile of ${count}`,
      label: `the forest of ${counted(count, 'selected variable')}`,
      forest: { ...design(chosen.slice(0, count)), levels: PROFILE_LEVELS },
    }),
  );
  function read(outcomes: Outcomes): Losses[] {
    const losses = tasks.map(({ id }) => lossesSchema.parse(outcomes.get(id)));
    return chosen.map((_, index) => [losses[index], losses[index + 1]]);
  }
  return { tasks, read };
}

export function gainsByLevel(chosen: Candidate[], losses: Losses[]): Diagnostics['gains'] {
  const variables = chosen.map(({ name }, index) => {
    const [before, after] = losses[index];
    return { name, gains: before.map((loss, level) => rounded(computeGain(loss, after[level]), 4)) };
  });
  return { levels: PROFILE_LEVELS, variables };
}
