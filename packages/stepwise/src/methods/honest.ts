// Honest forests, as published: each fit is a forest of its own on the response, and so is the final model.
import { counted, type Procedure } from '@forestep/core';
import { sampleSize } from '@forestep/forest';
import * as z from 'zod';
import { designHonestForest, type Fit, type ForestDesign, readRisk } from '../designs.js';
import { makeFit } from '../honest/fits.js';
import { selectByTests } from '../honest/select.js';
import { type Path, PROFILE_LEVELS } from '../path.js';
import { type Candidate, findCandidates, type SelectionSpec } from '../spec.js';
import type { ProfileTask } from '../tasks.js';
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

/** Traces the first of the `chosen` variables, the first two, and so on, each with a forest. */
function tracePath(spec: SelectionSpec, chosen: Candidate[]): Path {
  const tasks = (chosen.length > 0 ? [...chosen.keys(), chosen.length] : []).map(
    (count): ProfileTask => ({
      kind: 'profile',
      id: `profile of ${count}`,
      label: `the forest of ${counted(count, 'selected variable')}`,
      forest: { ...designHonestForest(spec, chosen.slice(0, count)), levels: PROFILE_LEVELS },
    }),
  );
  return {
    tasks,
    read(outcomes) {
      const losses = tasks.map(({ id }) => z.array(z.number()).parse(outcomes.get(id)));
      return { losses: chosen.map(({ name }, at) => ({ name, before: losses[at], after: losses[at + 1] })) };
    },
  };
}

export const HONEST: Method = {
  name: 'honest',
  adapts: false,
  versions({ settings, frame }) {
    if (frame.weights || frame.bounds || frame.heldOut?.onlyPast) return { format: 2, kernel: 2 };
    return { format: settings.preset === 'honest' ? 2 : 1, kernel: 1 };
  },
  mostRows: () => Number.POSITIVE_INFINITY,
  designFits: (spec, members) => [makeFit(spec, members).forest],

  *select(spec, onStep) {
    const selection = yield* selectByTests(spec, onStep);
    return { selection, path: tracePath(spec, findCandidates(spec, selection.selected)) };
  },

  *designFinal(spec, chosen) {
    return { forest: yield* tuneNodeSize(spec, designHonestForest(spec, chosen)) };
  },
};
