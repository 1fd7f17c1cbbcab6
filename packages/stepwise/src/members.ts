// What the names in a result stand for.
import type { Result } from './result.js';

/** Returns the variables that were in before the first step. */
export function listGiven({ steps, selected }: Pick<Result, 'steps' | 'selected'>): string[] {
  const entered = new Set(steps.flatMap(({ accepted, winner, pair }) => (accepted ? (pair ?? winner) : [])));
  return selected.filter((name) => !entered.has(name));
}

/** Returns the columns of a `together` set, or else the name itself. A result that lists no sets shows them by their plus. */
export function listColumns({ together, forest, frontier }: Result, name: string): string[] {
  if (together || frontier) return together?.find((set) => set.name === name)?.columns ?? [name];
  const used = forest.variables.map((variable) => variable.name);
  const parts = used.includes(name) ? [] : used.filter((own) => `+${name}+`.includes(`+${own}+`));
  return parts.length > 0 ? parts : [name];
}
