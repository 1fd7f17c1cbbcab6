// Honest forests, as published: each fit is a forest of its own on the response, and so is the final model.
import { type Procedure, settled } from '@forestep/core';
import { sampleSize } from '@forestep/forest';
import { designHonestForest, type Fit, type ForestDesign, readRisk } from '../designs.js';
import { traceByForests } from '../path.js';
import type { SelectionSpec } from '../spec.js';
import type { Method } from './method.js';

const NODE_SIZES = [3, 5, 10, 20, 40, 80, 160];

/** Gives an honest forest its final number of trees and, under `auto`, the node size with the lowest out-of-bag risk. */
export function* tuneNodeSize({ settings, frame }: SelectionSpec, forest: ForestDesign): Procedure<Fit, ForestDesign> {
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

export const HONEST: Method = {
  name: 'honest',
  onlyRanks: false,
  sharesSamples: false,
  adapts: false,
  versions({ settings, frame }) {
    if (frame.weights || frame.bounds || frame.heldOut?.onlyPast) return { format: 2, kernel: 2 };
    return { format: settings.preset === 'honest' ? 2 : 1, kernel: 1 };
  },
  takesShortcuts: () => false,
  mostRows: () => ({ search: Number.POSITIVE_INFINITY, frame: Number.POSITIVE_INFINITY }),
  countTrees: ({ settings }) => settings.trees,

  // A shadow's risk has a long tail towards low values, as a chi-squared gain has. The tail is longest where there are
  // few ways to be lucky: in a forest of few variables, and on blocks. docs/method.md gives the evidence.
  skewOfShadows(variables, { blocks }) {
    const isBlocked = blocks !== undefined && (blocks.grouped || blocks.length > 1);
    return (isBlocked ? 1.5 : 1) / variables ** 2;
  },

  listSearches: (spec) => settled([spec]),
  prepare: (search) => settled(search),
  designTrials: (search, chosen) => (entrants) => designHonestForest(search, [...chosen, ...entrants]),

  *designFinal(spec, chosen) {
    return { forest: yield* tuneNodeSize(spec, designHonestForest(spec, chosen)) };
  },

  tracePath(spec, selection, { end }) {
    const { tasks, read } = traceByForests(end.chosen, (entered) => designHonestForest(spec, entered));
    return settled({ tasks, read: (outcomes) => ({ selection, losses: read(outcomes) }) });
  },
};
