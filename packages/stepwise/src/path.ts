// The path of a selection is what it achieves with no variable, with the first one, and so on.
import { type Outcomes, rounded } from '@forestep/core';
import type { Diagnostics } from './diagnostics.js';
import type { Result } from './result.js';
import type { SelectionTask } from './tasks.js';
import { computeGain } from './wording.js';

export const PROFILE_LEVELS = [0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95];

/** The pinball loss at each of `PROFILE_LEVELS`, before a variable entered and after. */
export interface Losses {
  name: string;
  before: number[];
  after: number[];
}

export interface Path {
  /** The tasks that are still needed. They go with the final model. */
  tasks: SelectionTask[];
  /** `fields` are what the method adds to its selection in a result. `finalRisk` is the final model's. */
  read(outcomes: Outcomes, finalRisk: number): { fields?: Partial<Result>; losses: Losses[] };
}

export function gainsByLevel(losses: Losses[]): Diagnostics['gains'] {
  const variables = losses.map(({ name, before, after }) => ({
    name,
    gains: before.map((loss, level) => rounded(computeGain(loss, after[level]), 4)),
  }));
  return { levels: PROFILE_LEVELS, variables };
}
