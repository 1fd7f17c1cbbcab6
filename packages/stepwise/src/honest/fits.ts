// A fit is one honest forest: on the variables so far, and some entrants on top.
import { designHonestForest, type Entrant, type Fit } from '../designs.js';
import type { SelectionSpec } from '../spec.js';

export function makeFit(spec: SelectionSpec, chosen: readonly Entrant[], entrants: readonly Entrant[] = []): Fit {
  const forest = designHonestForest(spec, [...chosen, ...entrants]);
  const last = entrants.at(-1) ?? chosen.at(-1);
  const label =
    last?.shadow === undefined ? (last?.name ?? 'no variable') : `shadow ${last.shadow + 1} of ${last.name}`;
  return { kind: 'fit', id: forest.stream, label, forest };
}

/** Returns how many fits a step takes. The shadows of one winner are fitted with the next step's candidates. */
export function countFits({ candidates, settings }: SelectionSpec, step: number): number {
  const { maxSteps = step, shadows } = settings;
  const remaining = candidates.length - step + 1;
  return remaining < 0 || step > maxSteps + 1 ? 0 : remaining + (step === 1 ? 1 : shadows);
}
