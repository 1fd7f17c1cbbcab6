// A method is a way to try candidates and to fit a final model. The selection takes any, and asks it nothing but this.
// `packages/fitting` has the other half of each, which performs its tasks.
import type { Format, Procedure } from '@forestep/core';
import type { Assessor } from '../assessment.js';
import type { BoostedDesign, Entrant, ForestDesign } from '../designs.js';
import type { Path } from '../path.js';
import type { Selection } from '../result.js';
import type { Settings } from '../settings.js';
import type { Candidate, Frame, SelectionSpec } from '../spec.js';
import type { SelectionTask } from '../tasks.js';

/** A spec on the rows that a search uses for now, with what the fits of one step share. */
export interface Search extends SelectionSpec {
  /** Set where more rows follow, so that only a plain verdict counts. */
  isPreliminary?: boolean;
  shared?: Pick<BoostedDesign['method'], 'scale' | 'centre'>;
}

/** Some variables, with the search that was prepared for them. */
export interface Stand {
  search: Search;
  chosen: Candidate[];
}

/** Where a selection has been. */
export interface Trail {
  /** Where it stood before and after each accepted step. */
  moves: [before: Stand, after: Stand][];
  /** Where the tests first rejected a winner on all rows of the search. */
  firstRejection?: Stand;
  end: Stand;
}

export interface Final {
  forest: ForestDesign;
  /** How many of the table's rows the model learns from, where that is not the frame's count. */
  rowsLearned?: number;
}

export interface Method {
  name: ForestDesign['method']['name'];
  /** Whether a candidate's risk only ranks it, and is not that of the model. */
  onlyRanks: boolean;
  /** Whether all fits of a step draw the same rows. */
  sharesSamples: boolean;
  /** Whether it suits itself to the data: to piles, rare events, wild responses and repeated rows. */
  adapts: boolean;
  /** The oldest format and kernel that can do this work, so that a method which stays the same stores what it always did. */
  versions(spec: SelectionSpec): { format: Format; kernel: number };
  /** Whether the search leaves out fits that can hardly change its course. */
  takesShortcuts(settings: Settings): boolean;
  /** The most rows of a search, and of the frame from which a final model is made. */
  mostRows(settings: Settings): { search: number; frame: number };
  /** The trees of a candidate's full forest. */
  countTrees(search: Search): number;
  /** The skew of the shadows' risks, in a forest of this many variables. */
  skewOfShadows(variables: number, frame: Frame): number;

  /** Returns the searches, from the fewest rows to the most. None is prepared for any variable yet. */
  listSearches(spec: SelectionSpec): Procedure<SelectionTask, Search[]>;
  /** Makes what the fits on top of `chosen` share, going on from what the search has. */
  prepare(search: Search, chosen: Candidate[], title: string): Procedure<SelectionTask, Search>;
  /** Designs the forests that try some entrants on top of `chosen`. A design's stream is its fit's id. */
  designTrials(search: Search, chosen: readonly Entrant[]): (entrants: readonly Entrant[]) => ForestDesign;
  /** A method with this may keep a winner that the tests reject. */
  assess?(own: Stand, entrants: Candidate[], firstRejection: Stand): Assessor;
  designFinal(spec: SelectionSpec, chosen: Candidate[]): Procedure<SelectionTask, Final>;
  tracePath(spec: SelectionSpec, selection: Selection, trail: Trail): Procedure<SelectionTask, Path>;
}
