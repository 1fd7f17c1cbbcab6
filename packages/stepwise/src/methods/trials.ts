// The designs of the default method: a candidate is a linear term and a quick forest on what the centre leaves over.
import { sampleSize } from '@forestep/forest';
import { type BoostedDesign, designHonestForest, type Entrant } from '../designs.js';
import type { SelectionSpec } from '../spec.js';
import type { Search } from './method.js';

/** Returns the spec on at most so many random rows. */
export function thin<Spec extends SelectionSpec>(spec: Spec, rows: number): Spec {
  return spec.frame.rows > rows ? { ...spec, frame: { ...spec.frame, rows, thinned: true } } : spec;
}

/**
 * The noise of a risk falls with both trees and rows, so many rows need fewer trees. Up to `rows`, a trial has all that
 * the settings give, and it always has the share `least` of them.
 */
const TREES = { rows: 300, least: 0.16 };

export function countTrees({ settings, frame }: Search): number {
  const share = settings.thorough ? 1 : Math.min(1, Math.max(TREES.least, Math.sqrt(TREES.rows / frame.rows)));
  return Math.max(Math.min(settings.trees, 16), Math.round(share * settings.trees));
}

/** Residuals hold little signal, so a leaf needs many rows, and more of them as the table grows. */
function chooseNodeSize({ settings, frame }: SelectionSpec): number {
  if (settings.nodeSize !== 'auto') return settings.nodeSize;
  return Math.max(8, Math.round(6 * Math.sqrt(sampleSize(frame.rows, settings))));
}

/** Designs whatever the default method does with the `entered` candidates on the rows of this search. */
export function designBoosted(search: Search, entered: readonly Entrant[]): BoostedDesign {
  const { frame, forecast, shared } = search;
  const design = designHonestForest(search, entered);
  return {
    ...design,
    // The limits of the target are not those of a forecast's error.
    frame: forecast === undefined ? frame : { ...frame, unbounded: true },
    // Sketches of different variables share no random cuts, so they need more trees than trials to be compared.
    trees: Math.min(search.settings.trees, 3 * countTrees(search)),
    nodeSize: chooseNodeSize(search),
    stream: frame.thinned ? `${design.stream} on ${frame.rows} rows` : design.stream,
    method: { name: 'boosted', ...shared, tunesNodeSize: search.settings.nodeSize === 'auto' },
  };
}

export function designTrials(
  search: Search,
  chosen: readonly Entrant[],
): (entrants: readonly Entrant[]) => BoostedDesign {
  const base = { ...designBoosted(search, chosen), trees: countTrees(search) };
  // A field that a copy lacks is slow to add, and a selection service makes hundreds of these copies for each run.
  const method = { ...base.method, entrants: 0 };
  return (entrants) => {
    const own = designHonestForest(search, entrants);
    return {
      ...base,
      inputs: [...base.inputs, ...own.inputs],
      stream: entrants.length > 0 ? `${base.stream} and ${own.stream}` : base.stream,
      method: { ...method, entrants: own.inputs.length },
    };
  };
}
