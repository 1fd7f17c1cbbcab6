// A direction enters a model as its sine and cosine, which are one candidate under the direction's own name.
import type { Column, Table } from '@forestep/table';
import { columnNamed, type Roles } from './roles.js';

export function variablesOf(table: Table, column: Column): Column[] {
  return column.vector?.map((name) => columnNamed(table, name)) ?? [column];
}

/** A pattern may name a direction along with its sine or cosine, and no variable may enter twice. */
export function withoutRepeatedVectors({ columns }: Table, roles: Roles): Roles {
  const vectors = new Map(columns.flatMap(({ name, vector }) => (vector ? [[name, vector]] : [])));
  if (vectors.size === 0) return roles;
  const partsOf = (names: string[]): string[] => names.flatMap((name) => vectors.get(name) ?? []);
  const started = partsOf(roles.start);
  const start = roles.start.filter((name) => !started.includes(name));
  const offered = roles.candidates.filter((name) => !partsOf([name]).some((part) => start.includes(part)));
  const taken = new Set([...started, ...partsOf(offered)]);
  return { ...roles, start, candidates: offered.filter((name) => !taken.has(name)) };
}
