// Settles which column plays which part.
import { byName, InputError, quote } from '@forestep/core';
import type { Labels } from '@forestep/stepwise';
import { type Column, findColumn, findColumns, knownNames, matchNames, numeric, type Table } from '@forestep/table';
import type { DataOptions } from './options.js';
import { resolveTogether, type Together } from './together.js';
import { checkWeights } from './weights.js';

/** Every name here is a column's exact name. */
export interface Roles extends Together {
  target: string;
  labels?: Labels;
  minus?: string;
  /** Set where `minus` is one of the `start` variables, and is not subtracted. */
  minusIsVariable?: boolean;
  weights?: string;
  time?: string;
  blockBy?: string;
  by: string[];
  /** The stations of a pooled model. It is also one of the `start` variables. */
  site?: string;
  /** Set where one more model learns from the rows of all groups. */
  fallback?: true;
  /** A study's delay, or the column that holds it. */
  adapt?: string;
  start: string[];
  /** The candidates are in order of name. */
  candidates: string[];
}

function optional(...names: (string | undefined)[]): string[] {
  return names.filter((name) => name !== undefined);
}

/**
 * Returns the columns that have to be read. Options that name no column are refused later, with the whole header at
 * hand.
 */
export function neededNames(names: string[], options: DataOptions): string[] {
  const { target, minus, time, blockBy, weights, site, by = [], start = [], candidates, exclude = [] } = options;
  const excluded = new Set(knownNames(names, exclude));
  const offered = (candidates ? knownNames(names, candidates) : names).filter((name) => !excluded.has(name));
  return [
    ...knownNames(names, [...optional(target, minus, time, blockBy, weights, site, options.adapt), ...by, ...start]),
    ...offered,
  ];
}

function timeColumn(table: Table, name: string): Column {
  const column = findColumn(table, name, '--time');
  if (column.doubt) throw new InputError(column.doubt);
  if (column.levels.length === 0) return column;
  throw new InputError(
    `--time: column ${quote(column.name)} must hold dates or numbers, not text such as ${quote(column.levels[0])}.`,
  );
}

/** `raw` columns only feed features, and so compete only where `--candidates` names them. */
export function resolveRoles(
  table: Table,
  options: DataOptions,
  { startFlag = '--start', raw = [] as string[] } = {},
): Roles {
  const target = numeric(findColumn(table, options.target, '--target'), '--target').name;
  const minus = options.minus && numeric(findColumn(table, options.minus, '--minus'), '--minus').name;
  const time = options.time && timeColumn(table, options.time).name;
  const blockBy = options.blockBy && findColumn(table, options.blockBy, '--block-by').name;
  const weights = options.weights && findColumn(table, options.weights, '--weights').name;
  if (weights) checkWeights(columnNamed(table, weights), columnNamed(table, target).values);
  const by = findColumns(table, options.by ?? [], '--by').map(({ name }) => name);
  const site = options.site && findColumn(table, options.site, '--site').name;
  if (site && by.includes(site))
    throw new InputError(
      `--site pools the stations in one model, and --by gives each its own. Name ${quote(site)} in only one.`,
    );
  if (options.fallback && by.length === 0) throw new InputError('--fallback needs --by.');
  const start = [...new Set([...optional(site), ...matchNames(table, options.start ?? [], startFlag)])];
  for (const [flag, names] of [
    ['--minus', [minus]],
    ['--weights', [weights]],
    ['--by', by],
    ['--site', [site]],
    ['--block-by', [blockBy]],
    [startFlag, start],
  ] as const) {
    if (names.includes(target)) throw new InputError(`${flag} cannot name the target, ${quote(target)}.`);
  }
  const all = { source: table.source, names: [...table.names, ...(table.unread?.keys() ?? [])] };
  const excluded = matchNames(all, options.exclude ?? [], '--exclude');
  const both = start.find((name) => excluded.includes(name));
  if (both)
    throw new InputError(`${quote(both)} is named by both ${both === site ? '--site' : startFlag} and --exclude.`);

  const offered = options.candidates ? matchNames(table, options.candidates, '--candidates') : table.names;
  const timeAsNumber = table.columns.find(({ name, type }) => name === time && type === 'number')?.name;
  const unasked = options.candidates ? [] : [timeAsNumber, blockBy, weights, ...raw.filter((name) => name !== minus)];
  const taken = new Set([target, ...by, ...start, ...excluded, ...unasked]);
  const candidates = offered.filter((name) => !taken.has(name)).sort(byName);
  const adapt = options.adapt && (knownNames(table.names, [options.adapt])[0] ?? options.adapt);
  return {
    target,
    minus,
    time,
    blockBy,
    ...resolveTogether(table, options.together, candidates),
    by,
    start,
    candidates,
    weights,
    site,
    fallback: options.fallback || undefined,
    adapt,
  };
}

/** A named index of pandas labels the rows, as it does in Python, unless an option makes it a variable. */
export function markIndexes(columns: Column[], { start, minus }: Roles, { candidates }: DataOptions): Column[] {
  const isLabel = ({ name, type, isNamedIndex }: Column): boolean =>
    isNamedIndex === true && type !== 'date' && !candidates && !start.includes(name) && name !== minus;
  return columns.map((column) => (isLabel(column) ? { ...column, isIndex: true } : column));
}

export function columnNamed(table: Table, name: string): Column {
  const column = table.columns.find((column) => column.name === name);
  if (!column) throw new Error(`Column ${name} was not read.`);
  return column;
}

/** Returns the columns that have a part, in order of name. */
export function columnsInRoles(
  table: Table,
  { target, minus, time, blockBy, weights, adapt, by, start, candidates }: Roles,
): Column[] {
  const names = new Set([...optional(target, minus, time, blockBy, weights, adapt), ...by, ...start, ...candidates]);
  return table.columns.filter(({ name }) => names.has(name)).sort((a, b) => byName(a.name, b.name));
}
