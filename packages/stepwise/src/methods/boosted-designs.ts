// The designs of the default method.
import { type BoostedDesign, designHonestForest } from '../designs.js';
import type { Settings } from '../settings.js';
import type { Candidate, SelectionSpec } from '../spec.js';

/** A spec with the scale on which its response is learned. */
export interface Search extends SelectionSpec {
  scale?: BoostedDesign['method']['scale'];
  /** Keeps the tasks of a side question apart from those of the search. */
  topic?: string;
  /** Has the screen look only at the part of each number that the set's variables do not explain as a line. */
  screensApart?: boolean;
}

/** A tree draws few rows, so more than this would only cost time. Lifting the caps on a tree and on a risk lifts it. */
const FRAME = { rows: 200_000, timesSample: 20, timesScored: 10 };

/** Returns the most rows from which the final forests learn. */
export function countFrameRows({
  maxSample = Number.POSITIVE_INFINITY,
  scoreRows = Number.POSITIVE_INFINITY,
}: Settings): number {
  return Math.max(FRAME.rows, FRAME.timesSample * maxSample, FRAME.timesScored * scoreRows);
}

/** Returns the spec on at most so many random rows. */
export function thin<Spec extends SelectionSpec>(spec: Spec, rows: number): Spec {
  return spec.frame.rows > rows ? { ...spec, frame: { ...spec.frame, rows, thinned: true } } : spec;
}

/**
 * Returns how many of the `most` trees a forest on these rows gets. Its noise falls with both trees and rows, so it has
 * all of them only up to `rows`, but always the share `least`, and `fewest` if the settings allow.
 */
export function countTrees(
  most: number,
  { frame }: SelectionSpec,
  rule: Record<'rows' | 'least' | 'fewest', number>,
): number {
  const share = Math.min(1, Math.max(rule.least, Math.sqrt(rule.rows / frame.rows)));
  return Math.max(Math.ceil(share * most), Math.min(most, rule.fewest));
}

export function designBoosted(search: Search, members: readonly Candidate[], trees: number): BoostedDesign {
  const { frame, forecast, scale, topic, settings } = search;
  const design = designHonestForest(search, members);
  return {
    ...design,
    // The limits of the target are not those of a forecast's error.
    frame: forecast === undefined ? frame : { ...frame, unbounded: true },
    trees,
    stream: `${design.stream}${frame.thinned ? ` on ${frame.rows} rows` : ''}${scale ? ` as ${scale}` : ''}${topic ? `, ${topic}` : ''}`,
    method: { name: 'boosted', scale, tunesNodeSize: settings.nodeSize === 'auto' },
  };
}

const QUICK_TREES = { rows: 100, least: 0.2, fewest: 16 };

export function designQuickModel(search: Search, members: readonly Candidate[]): BoostedDesign {
  const { trees, thorough } = search.settings;
  return designBoosted(search, members, thorough ? trees : countTrees(trees, search, QUICK_TREES));
}
