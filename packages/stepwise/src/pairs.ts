import type { Settings } from './settings.js';
import type { Candidate } from './spec.js';

/** Returns all pairs if the budget allows, and otherwise those among the candidates with the lowest `risks` alone. */
export function listPairs({ pairs: budget = 0 }: Settings, risks: ReadonlyMap<Candidate, number>): Candidate[][] {
  const affordable = Math.floor((1 + Math.sqrt(1 + 8 * budget)) / 2);
  const ranked = [...risks].sort((a, b) => a[1] - b[1]);
  const best = new Set(ranked.slice(0, affordable).map(([candidate]) => candidate));
  const pool = [...risks.keys()].filter((candidate) => best.has(candidate));
  return pool.flatMap((first, index) => pool.slice(index + 1).map((second) => [first, second]));
}
