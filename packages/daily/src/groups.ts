import { InputError, listed, splitAtCommas } from '@forestep/core';
import { describeKey, type GroupKey, matchCells } from '@forestep/table';

/** Returns the place of the group that `--group` names by its cells, in the order of `by`. `owner` has the groups. */
export function findGroup(keys: GroupKey[], by: string[], given: string[] | undefined, owner: string): number {
  if (by.length === 0) throw new InputError(`--group: this ${owner} has no groups.`);
  const matchers = by.map((name) => matchCells(keys.map((key) => key[name])));
  for (const cells of [given ?? [], splitAtCommas(given ?? [])].filter(({ length }) => length === by.length)) {
    const wanted = cells.map((cell, at) => matchers[at](cell));
    const group = keys.findIndex((key) => by.every((name, at) => key[name] === wanted[at]));
    if (group >= 0) return group;
  }
  const example = by.map((name) => keys[0][name]).join();
  const problem = given ? `The ${owner} has no group ${given.join()}. ` : '';
  throw new InputError(
    `${problem}Name a group, as in --group ${example}. There are ${listed(keys.map(describeKey), 5)}.`,
  );
}
