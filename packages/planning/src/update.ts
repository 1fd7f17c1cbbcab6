// With `fit --like --update`, the groups that the data have are fitted, and the model's other groups stay as they are.
import { distinct, type Format, InputError, toFlag } from '@forestep/core';
import { matchGroups } from '@forestep/daily/routes';
import { forestAt, listForests, listVariables, type Model } from '@forestep/runs';
import type { Prepared } from '@forestep/specs';
import { hashContent, isFallback } from '@forestep/specs';
import { findColumn, groupRows, knownNames, type Table } from '@forestep/table';

type Header = Model['header'];

/** All groups of a model share these, so the kept ones would be misread if one changed. */
const SHARED_OPTIONS = ['target', 'minus', 'bounds', 'loss', 'quantiles', 'missing', 'spread', 'fallback'];

export function checkUpdate(header: Header, given: Record<string, unknown>): void {
  if (header.inputs.by.length === 0) throw new InputError('--update: this model has no groups, so none could be kept.');
  if (!header.settings)
    throw new InputError('--update: this model does not record its options. Refit all of it once, without --update.');
  // A loss function is not stored, and so has to be given again.
  const needsLoss = String(header.settings.loss).startsWith('custom');
  const clash = SHARED_OPTIONS.find((name) => given[name] !== undefined && !(name === 'loss' && needsLoss));
  if (clash)
    throw new InputError(`--update keeps groups that were fitted before, so ${toFlag(clash)} cannot be given.`);
}

/** A few groups may or may not pile up at a bound. What they learn has to be what the kept groups learned. */
export function keepResponse(prepared: Prepared, { bounds, minus, minusIsVariable }: Header): Prepared {
  const { roles, options } = prepared;
  const asked = roles.start.filter((name) => name !== minus || options.start?.includes(name));
  const start = minusIsVariable ? distinct([minus as string, ...asked]) : asked;
  return { ...prepared, bounds, roles: { ...roles, start, minusIsVariable } };
}

/** Returns the variables of each group but the pooled one. */
export function listOwnVariables(header: Header): string[][] {
  return listVariables(header).filter(
    (_, group) => !(header.settings?.fallback && isFallback(header.groups[group].key)),
  );
}

/** Returns the pooled model's variables, if there is one and the table has all that it learned from. */
export function findPooledVariables(header: Header, table: Table): string[] | undefined {
  const pooled = header.settings?.fallback ? header.groups.findIndex(({ key }) => isFallback(key)) : -1;
  if (pooled < 0) return undefined;
  const [names, findGroup] = [listVariables(header)[pooled], matchGroups(header)];
  const needed = [...header.inputs.by, ...names];
  if (needed.some((name) => knownNames(table.names, [name]).length === 0)) return undefined;
  const columns = header.inputs.by.map((name) => findColumn(table, name, '--like'));
  const found = new Set(groupRows(columns, table.rows).map(({ key }) => findGroup(Object.values(key))));
  return header.groups.every((_, group) => group === pooled || found.has(group)) ? names : undefined;
}

/** Returns the set of variables that the most groups have. */
export function findUsualVariables(header: Header): string[] {
  const counts = new Map<string, number>();
  for (const set of listOwnVariables(header).map((names) => JSON.stringify(names)))
    counts.set(set, (counts.get(set) ?? 0) + 1);
  return JSON.parse([...counts].reduce((usual, other) => (other[1] > usual[1] ? other : usual))[0]);
}

/** Tells one model from another without reading its trees: no two fits have the same risk, size and climate. */
export function hashModel({ groups }: Header): string {
  return hashContent(
    groups.map(({ key, risk, bytes, climate }) => hashContent(JSON.stringify([key, risk, bytes, climate]))).join(),
  );
}

function span(...ranges: ([number, number] | undefined)[]): [number, number] | undefined {
  const ends = ranges.flatMap((range) => range ?? []);
  return ends.length > 0 ? [Math.min(...ends), Math.max(...ends)] : undefined;
}

/** New rows are read as before. Each column's range grows, and the columns of new variables are added. */
function mergeInputs(kept: Header['inputs'], { reading: fitted }: Header['inputs']): Header['inputs'] {
  if (!kept.reading || !fitted) return kept;
  const columns = new Map(kept.reading.columns.map((column) => [column.name, column]));
  for (const column of fitted.columns) {
    const known = columns.get(column.name);
    const range = span(known?.range, column.range);
    columns.set(column.name, known?.range ? { ...known, range } : (known ?? column));
  }
  return { ...kept, reading: { ...kept.reading, columns: [...columns.values()] } };
}

/** Puts each fitted group in the place of the old one, or after them all. No kept group is unpacked for it. */
export function updateModel(kept: Model, fitted: Model): Model {
  const findGroup = matchGroups(kept.header);
  const groups = [...kept.header.groups];
  const forests = groups.map((_, group) => forestAt(kept.forests, group));
  for (const [index, group] of fitted.header.groups.entries()) {
    const place = findGroup(Object.values(group.key)) ?? groups.length;
    const key = Object.fromEntries(kept.header.inputs.by.map((name, at) => [name, Object.values(group.key)[at]]));
    groups[place] = { ...group, key: kept.header.groups[place]?.key ?? key };
    forests[place] = forestAt(fitted.forests, index);
  }
  const { format, version, inputs, period } = fitted.header;
  const header = {
    ...kept.header,
    format: Math.max(format, kept.header.format) as Format,
    version,
    inputs: mergeInputs(kept.header.inputs, inputs),
    ...(kept.header.period && { period: span(kept.header.period, period) }),
    groups,
  };
  return { header, forests: listForests(forests) };
}
