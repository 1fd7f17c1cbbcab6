// The columns of a --together set enter as one candidate. Sets may share columns.
import { byName, InputError, quote } from '@forestep/core';
import { splitNamed } from '@forestep/features';
import type { Candidate } from '@forestep/stepwise';
import { knownNames, matchNames, type Table } from '@forestep/table';

export interface Together {
  /** The columns of each set. */
  together?: string[][];
  /** The name of each set, if any has one. That of the others is empty. */
  togetherNames?: string[];
}

function readSet(table: Table, item: string, candidates: string[]): { name: string; columns: string[] } {
  // A column's own name may hold an equals sign.
  const isNamed = knownNames(table.names, [item.split(',')[0]]).length === 0 && !table.names.includes(item);
  const [name = '', list] = isNamed ? splitNamed(item) : ['', item];
  const columns = matchNames(table, [list], '--together').sort(byName);
  const stray = columns.find((column) => !candidates.includes(column));
  if (stray) throw new InputError(`--together: ${quote(stray)} is not a candidate.`);
  if (columns.length < 2)
    throw new InputError(
      `--together needs at least two columns in a set, as in "sin1,cos1", and one set has only ${quote(columns[0] ?? '')}.`,
    );
  if (table.names.includes(name) && !columns.includes(name))
    throw new InputError(`--together: a column is already named ${quote(name)}.`);
  return { name, columns };
}

export function resolveTogether(table: Table, items: string[] | undefined, candidates: string[]): Together {
  if (!items) return {};
  const sets = items
    .map((item) => readSet(table, item, candidates))
    .sort((a, b) => byName(a.columns[0], b.columns[0]) || byName(a.columns.join(), b.columns.join()));
  const names = sets.map(({ name, columns }) => name || columns.join('+'));
  const repeated = names.find((name, at) => names.indexOf(name) !== at);
  if (repeated) throw new InputError(`--together: two sets are named ${quote(repeated)}.`);
  return {
    together: sets.map(({ columns }) => columns),
    togetherNames: sets.some(({ name }) => name) ? sets.map(({ name }) => name) : undefined,
  };
}

/** Replaces the usable members of each set by one candidate. Without a name, it joins theirs with a plus. */
export function joinTogether(
  singles: Candidate[],
  { together = [], togetherNames }: Together,
): { candidates: Candidate[]; sets: { name: string; columns: string[] }[] } {
  const wholes = together
    .map((set, at) => ({ given: togetherNames?.[at], members: singles.filter(({ name }) => set.includes(name)) }))
    .filter(({ members }) => members.length > 0)
    .map(({ given, members }) => ({ name: given || members.map(({ name }) => name).join('+'), members }));
  const clash = wholes.find(({ name, members }) => singles.some((own) => own.name === name && !members.includes(own)));
  if (clash) throw new InputError(`--together: a column is already named ${quote(clash.name)}.`);
  const inSets = new Set(wholes.flatMap(({ members }) => members));
  // Two sets become one where the columns in which they differ are set aside.
  const merged = new Map(wholes.map(({ name, members }) => [name, members]));
  const joined = [...merged].map(([name, members]) => ({ name, variables: members.flatMap((own) => own.variables) }));
  return {
    candidates: [...singles.filter((own) => !inSets.has(own)), ...joined].sort((a, b) => byName(a.name, b.name)),
    sets: [...merged].map(([name, members]) => ({ name, columns: members.map((own) => own.name) })),
  };
}
