// A method is a way to select variables and to fit a final model. `packages/fitting` has the other half of each, which
// performs its tasks.
import type { Format, Procedure } from '@forestep/core';
import type { ForestDesign } from '../designs.js';
import type { Path } from '../path.js';
import type { Selection, Step, Worth } from '../result.js';
import type { Settings } from '../settings.js';
import type { Candidate, SelectionSpec } from '../spec.js';
import type { SelectionTask } from '../tasks.js';

export interface Found {
  selection: Selection;
  path: Path;
  /** The share by which the selection's risk is too low, because the same rows chose its variables. */
  luck?: number;
  /** How many rows chose them, where that may be fewer than all. */
  rows?: number;
  // A method may be able to say more about its choice. A caller pays only for what it asks.
  appraise?(): Procedure<SelectionTask, Worth[]>;
  /** Returns a warning if a variable looks like a leak. */
  seekLeak?(worth?: Worth[]): Procedure<SelectionTask, string[]>;
  /** Returns the best set of each size, with its luck, and searches on if they do not reach `size`. */
  listSizes?(size: number): Procedure<SelectionTask, { members: Candidate[]; luck: number }[]>;
}

export interface Final {
  forest: ForestDesign;
  /** The `--minus` column in the design's rows, where those are not the spec's. */
  forecast?: string;
  /** How many of the table's rows the centre learns from, where the frame is a sample. */
  rowsLearned?: number;
}

export interface Method {
  name: ForestDesign['method']['name'];
  /** Whether it suits itself to the data: to piles, rare events, wild responses and repeated rows. */
  adapts: boolean;
  /** The oldest format and kernel that can do this work, so that a method which stays the same stores what it always did. */
  versions(spec: SelectionSpec): { format: Format; kernel: number };
  /** The most rows of the frame from which a final model is made. */
  mostRows(settings: Settings): number;
  /** Returns the design of a fit on these members, and those of any larger ones that a selection has. They show its memory. */
  designFits(spec: SelectionSpec, members: Candidate[]): ForestDesign[];
  /** `onStep` hears of each step up to the first that fails the tests, which lets a viewer show a run that is still going. */
  select(spec: SelectionSpec, onStep?: (step: Step) => void): Procedure<SelectionTask, Found>;
  designFinal(spec: SelectionSpec, chosen: Candidate[], luck?: number): Procedure<SelectionTask, Final>;
}
