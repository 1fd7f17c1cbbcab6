// Which column plays which part.
import { byName, InputError, quote } from '@forestep/core';
import { type Column, findColumn, findColumns, knownNames, matchNames, numeric, type Table } from '@forestep/table';
import type { DataOptions } from './options.js';

/** Exact column names. */
export interface Roles {
  target: string;
  minus?: string;
  time?: string;
  by: string[];
  start: string[];
  /** In order of name. */
  candidates: string[];
}

function optional(...names: (string | undefined)[]): string[] {
  return names.filter((name) => name !== undefined);
}

/** The columns that have to be read. Options that name no column are refused later, with the whole header at hand. */
export function neededNames(names: string[], options: DataOptions): string[] {
  const { target, minus, time, by = [], start = [], candidates, exclude = [] } = options;
  const excluded = new Set(knownNames(names, exclude));
  const offered = (candidates ? knownNames(names, candidates) : names).filter((name) => !excluded.has(name));
  return [...knownNames(names, [...optional(target, minus, time), ...by, ...start]), ...offered];
}

function timeColumn(table: Table, name: string): Column {
  const column = findColumn(table, name, '--time');
  if (column.doubt) throw new InputError(column.doubt);
  if (column.levels.length === 0) return column;
  throw new InputError(
    `--time: column ${quote(column.name)} must hold dates or numbers, not text such as ${quote(column.levels[0])}.`,
  );
}

export function rolesOf(table: Table, options: DataOptions, startFlag = '--start'): Roles {
  const target = numeric(findColumn(table, options.target, '--target'), '--target').name;
  const minus = options.minus && numeric(findColumn(table, options.minus, '--minus'), '--minus').name;
  const time = options.time && timeColumn(table, options.time).name;
  const by = findColumns(table, options.by ?? [], '--by').map(({ name }) => name);
  const start = matchNames(table, options.start ?? [], startFlag);
  for (const [flag, names] of [
    ['--minus', [minus]],
    ['--by', by],
    [startFlag, start],
  ] as const) {
    if (names.includes(target)) throw new InputError(`${flag} cannot name the target, ${quote(target)}.`);
  }
  const excluded = matchNames(table, options.exclude ?? [], '--exclude');
  const both = start.find((name) => excluded.includes(name));
  if (both) throw new InputError(`${quote(both)} is named by both ${startFlag} and --exclude.`);

  const offered = options.candidates ? matchNames(table, options.candidates, '--candidates') : table.names;
  // A time that is a number competes only where it is asked for.
  const timeAsNumber =
    !options.candidates && table.columns.find(({ name, type }) => name === time && type === 'number');
  const taken = new Set([target, ...by, ...start, ...excluded, ...(timeAsNumber ? [time] : [])]);
  return { target, minus, time, by, start, candidates: offered.filter((name) => !taken.has(name)).sort(byName) };
}

export function columnNamed(table: Table, name: string): Column {
  const column = table.columns.find((column) => column.name === name);
  if (!column) throw new Error(`Column ${name} was not read.`);
  return column;
}

/** The columns that have a part, in order of name. */
export function columnsInRoles(table: Table, { target, minus, time, by, start, candidates }: Roles): Column[] {
  const names = new Set([...optional(target, minus, time), ...by, ...start, ...candidates]);
  return table.columns.filter(({ name }) => names.has(name)).sort((a, b) => byName(a.name, b.name));
}
