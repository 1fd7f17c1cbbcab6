// Finds the columns that options name: exactly if possible, and otherwise regardless of case and padding.
import { InputError, listed, quote, splitAtCommas, suggestion } from '@forestep/core';
import type { Column, Table } from './table.js';

type Named = Pick<Table, 'source' | 'names' | 'unread'>;

function fold(name: string): string {
  return name.normalize('NFC').trim().replace(/\s+/g, ' ').toLowerCase();
}

function fitsPattern(name: string, parts: string[]): boolean {
  const last = parts.at(-1) as string;
  if (!name.startsWith(parts[0])) return false;
  let position = parts[0].length;
  for (const part of parts.slice(1, -1)) {
    position = name.indexOf(part, position);
    if (position < 0) return false;
    position += part.length;
  }
  return name.length - last.length >= position && name.endsWith(last);
}

/** Returns the names that one name or pattern stands for. */
function namesLike(names: readonly string[], wanted: string): string[] {
  if (names.includes(wanted)) return [wanted];
  const folded = fold(wanted);
  const alike = names.filter((name) => fold(name) === folded);
  if (alike.length > 0 || !wanted.includes('*')) return alike;
  const exact = names.filter((name) => fitsPattern(name, wanted.split('*')));
  return exact.length > 0 ? exact : names.filter((name) => fitsPattern(fold(name), folded.split('*')));
}

function splitPatterns(names: readonly string[], list: readonly string[]): string[] {
  return list.flatMap((item) =>
    item.includes(',') && namesLike(names, item).length === 0 ? splitAtCommas([item]) : item,
  );
}

/** Returns the names that a list stands for, passing over what matches nothing. */
export function knownNames(names: readonly string[], list: readonly string[]): string[] {
  return splitPatterns(names, list).flatMap((pattern) => namesLike(names, pattern));
}

export function describeUnread(source: string, name: string, type: string): string {
  return `Column ${quote(name)} of ${source} has the type ${type}, which forestep does not read`;
}

/** Refuses a list that names a column whose type is not read. A pattern passes over it. */
export function refuseUnread({ source, names, unread }: Named, list: readonly string[], role: string): void {
  if (!unread) return;
  const all = [...names, ...unread.keys()];
  const named = knownNames(
    all,
    splitPatterns(all, list).filter((item) => !item.includes('*')),
  );
  const name = named.find((own) => unread.has(own));
  if (name !== undefined)
    throw new InputError(
      `${role}: ${describeUnread(source, name, unread.get(name) as string)}. Save it as numbers, text or dates.`,
    );
}

/** `role` says who asks, as in "--target". */
export function matchNames(table: Named, list: readonly string[], role: string): string[] {
  const { source, names } = table;
  refuseUnread(table, list, role);
  const matched = splitPatterns(names, list).flatMap((pattern) => {
    const found = namesLike(names, pattern);
    if (found.length === 0) {
      const hint = suggestion(pattern, names) || ` Its columns are ${listed(names.map(quote), 12)}.`;
      const what = pattern.includes('*') ? `that matches ${quote(pattern)}` : quote(pattern);
      throw new InputError(`${role}: ${source} has no column ${what}.${hint}`);
    }
    if (found.length > 1 && !pattern.includes('*')) {
      throw new InputError(`${role}: ${quote(pattern)} could be any of ${listed(found.map(quote))}. Write it exactly.`);
    }
    return found;
  });
  return [...new Set(matched)];
}

export function findColumns(table: Table, list: readonly string[], role: string): Column[] {
  const columns = new Map(table.columns.map((column) => [column.name, column]));
  return matchNames(table, list, role).flatMap((name) => columns.get(name) ?? []);
}

export function findColumn(table: Table, name: string, role: string): Column {
  const found = findColumns(table, [name], role);
  if (found.length !== 1) throw new InputError(`${role} takes one column, and ${quote(name)} names ${found.length}.`);
  return found[0];
}

/** Refuses a column that does not hold numbers. */
export function numeric(column: Column, role: string): Column {
  if (column.type === 'number') return column;
  const content = column.type === 'date' ? 'dates' : `text, such as ${listed(column.levels.slice(0, 3).map(quote))}`;
  throw new InputError(`${role}: column ${quote(column.name)} must hold numbers, but it holds ${content}.`);
}

/** Fills in missing names as V1, V2 and so on, and numbers repeated ones. */
export function uniqueNames(header: readonly string[]): { names: string[]; warnings: string[] } {
  const taken = new Set(header);
  const seen = new Map<string, number>();
  const renamed: string[] = [];
  const names = header.map((given, index) => {
    const base = given || `V${index + 1}`;
    let copy = seen.get(base) ?? Number(!given && taken.has(base));
    let name = base;
    if (copy > 0) {
      do name = `${base}_${++copy}`;
      while (taken.has(name));
      if (given) renamed.push(`${quote(given)} in column ${index + 1} is read as ${quote(name)}`);
    }
    seen.set(base, Math.max(copy, 1));
    taken.add(name);
    return name;
  });
  return { names, warnings: renamed.length > 0 ? [`Names are repeated: ${listed(renamed, 4)}.`] : [] };
}
