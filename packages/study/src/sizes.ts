// What the best set of each size loses on held-out rows against all candidates, and which variables it has.
import { byName, groupBy, standardDeviation, weightedMean } from '@forestep/core';
import type { FoldResult } from './fold.js';
import { bootstrapMean, HeldOut } from './held-out.js';
import type { Chosen, Size } from './result.js';

/** A fold, with the name that it shares with those of other groups, and the stand-ins that its own group knows. */
export interface NamedFold {
  name?: string;
  result: FoldResult;
  standIns: Map<string, Set<string>>;
}

/** Returns for each variable those that stood in for it, or for which it did, in any of one group's folds. */
export function collectStandIns(folds: FoldResult[]): NamedFold['standIns'] {
  const known = new Map<string, Set<string>>();
  const link = (name: string, other: string): unknown =>
    known.set(name, (known.get(name) ?? new Set<string>()).add(other));
  for (const { variable, standIns } of folds.flatMap(({ worth }) => worth ?? []))
    for (const standIn of standIns) {
      link(variable, standIn);
      link(standIn, variable);
    }
  return known;
}

/** Counts how often each variable is in the folds' sets. The commonest come first. */
export function countChosen(folds: NamedFold[], setOf: (fold: FoldResult) => string[]): Chosen[] {
  const sets = folds.map(({ result }) => setOf(result));
  return [...new Set(sets.flat())]
    .map((variable) => {
      const covers = (set: string[], fold: number): boolean =>
        set.some((name) => name === variable || folds[fold].standIns.get(variable)?.has(name));
      const share = sets.filter((set) => set.includes(variable)).length / sets.length;
      return { variable, share, withStandIns: sets.filter(covers).length / sets.length };
    })
    .sort((a, b) => b.share - a.share || b.withStandIns - a.withStandIns || byName(a.variable, b.variable));
}

const NORMAL_95 = 1.96;

/**
 * Returns the 95% interval of the gap that one more selection would have. The rows leave their mean uncertain, and more so
 * than a bootstrap says, since the folds learn from each other's rows (Nadeau and Bengio 2003). Besides, each selection is
 * better or worse than the next, as far as the folds differ by more than their rows explain.
 */
function findInterval(
  held: HeldOut,
  gaps: number[],
  nameOf: Map<FoldResult, string | undefined>,
  seed: number,
): [number, number] {
  const gap = held.mean(gaps);
  const [low, high] = bootstrapMean(held, gaps, seed);
  const ofFolds = [...groupBy(gaps.keys(), (row) => nameOf.get(held.rows[row].fold)).values()].map((rows) =>
    weightedMean(
      rows.map((row) => gaps[row]),
      held.weights && rows.map((row) => held.weights?.[row] as number),
    ),
  );
  const { length } = ofFolds;
  if (length < 2) return [low, high];
  const ofRows = ((high - low) / (2 * NORMAL_95)) ** 2;
  const between = Math.max(0, standardDeviation(ofFolds) ** 2 - length * ofRows) * (1 + 1 / length);
  const widen = (reach: number): number =>
    Math.sqrt(reach ** 2 * (1 + length / (length - 1)) + NORMAL_95 ** 2 * between);
  return [gap - widen(gap - low), gap + widen(high - gap)];
}

/** Returns the sizes that every fold has. There are none unless the methods `selected` and `full` ran. */
export function compareSizes(folds: NamedFold[], seed: number): Size[] | undefined {
  const held = new HeldOut(folds.map(({ result }) => result));
  if (held.rows.length === 0 || held.folds.some(({ sizes }) => !sizes)) return undefined;
  const bySize = new Map(
    held.folds.map((fold) => [fold, new Map(fold.sizes?.map((set) => [set.variables.length, set]))]),
  );
  const nameOf = new Map(folds.map(({ name, result }) => [result, name]));
  const full = held.crps('full');
  return (held.folds[0].sizes ?? [])
    .map(({ variables }) => variables.length)
    .filter((size) => held.folds.every((fold) => bySize.get(fold)?.has(size)))
    .map((size) => {
      const setOf = (fold: FoldResult): NonNullable<FoldResult['sizes']>[number] =>
        bySize.get(fold)?.get(size) as never;
      const crps = held.rows.map(({ fold, index }) => setOf(fold).crps[index]);
      const gaps = crps.map((own, row) => own - full[row]);
      const [low, high] = findInterval(held, gaps, nameOf, seed);
      const variables = countChosen(folds, (fold) => setOf(fold).variables);
      return { size, crps: held.mean(crps), difference: held.mean(gaps), low, high, variables };
    });
}
