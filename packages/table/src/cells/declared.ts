// What the user declares about cells, with --missing and --read-as: for all columns, or for some.
import { InputError, quote, splitAtCommas, writeFlag } from '@forestep/core';
import { knownNames, matchNames } from '../names.js';
import type { ReadRequest } from '../options.js';

/** One cell that is missing, or that stands for a `value`. Without `columns` it holds for all. */
export interface Declaration {
  columns?: string;
  cell: string;
  value?: number;
}

export interface Declared {
  missing: Set<string>;
  /** Whether codes such as -999 are still guessed. */
  guessesCodes: boolean;
  /** Whether "none" was given, which also lets NA be a level. */
  guessesNothing: boolean;
  values: Map<string, number>;
}

/** In "dir=990,999,speed=99", a name holds until the next one. A cell such as <=1 names no column. */
function parseMissing(item: string, names: readonly string[]): Declaration[] {
  const whole = item.slice(0, Math.max(0, item.lastIndexOf('=')));
  if (whole.includes(',') && names.includes(whole))
    return splitAtCommas([item.slice(whole.length + 1)]).map((cell) => ({ columns: whole, cell }));
  let columns: string | undefined;
  return splitAtCommas([item]).map((part) => {
    const [, name, cell = part] = /^(.*?[^<>=])=(.*)$/.exec(part) ?? [];
    if (cell.trim() === '') throw new InputError(`--missing: ${quote(part)} names no cell, as "speed=99" does.`);
    columns = name?.trim() ?? columns;
    return { columns, cell: cell.trim() };
  });
}

function parseReadAs(item: string): Declaration[] {
  return item.split(/(?<==\s*[-+.\de]+)\s*,(?=.*=)/).map((part) => {
    const [, columns, cell, value] = /^(?:(.+):)?(.+)=(.+)$/.exec(part.trim()) ?? [];
    if (!Number.isFinite(Number(value)))
      throw new InputError(`--read-as takes a cell and a number, as in "T=0.01" or "rain:T=0.01", not ${quote(part)}.`);
    return { columns: columns?.trim(), cell: cell.trim(), value: Number(value) };
  });
}

export function listDeclarations(request: ReadRequest, names: readonly string[]): Declaration[] {
  const { missing = [], readAs = [], hasPlainMissing } = request;
  return [
    ...(hasPlainMissing
      ? splitAtCommas(missing).map((cell) => ({ cell }))
      : missing.flatMap((item) => parseMissing(item, names))),
    ...readAs.flatMap(parseReadAs),
  ];
}

/** Refuses a declaration for a column that the table lacks. */
export function checkDeclarations(all: Declaration[], table: { source: string; names: string[] }): void {
  for (const { columns, value } of all)
    if (columns) matchNames(table, [columns], value === undefined ? '--missing' : '--read-as');
}

/** A list for all columns takes the place of guessed codes, whereas one for some columns adds to them. */
export function resolveDeclarations(all: Declaration[], names: readonly string[]): (name: string) => Declared {
  const scopes = all.map(({ columns }) => columns && new Set(knownNames(names, [columns])));
  return (name) => {
    const own = all.filter((_, at) => !scopes[at] || scopes[at].has(name));
    const missing = own.filter(({ value }) => value === undefined);
    const guessesNothing = missing.some(({ cell }) => cell === 'none');
    const specificLast = own.toSorted((a, b) => Number(Boolean(a.columns)) - Number(Boolean(b.columns)));
    return {
      missing: new Set(missing.map(({ cell }) => cell).filter((cell) => cell !== 'none')),
      guessesCodes: !guessesNothing && missing.every(({ columns }) => columns),
      guessesNothing,
      values: new Map(specificLast.flatMap(({ cell, value }) => (value === undefined ? [] : [[cell, value] as const]))),
    };
  };
}

export function adviseMissing(column: string, cells: (string | number)[]): string {
  return writeFlag('--missing', `${column}=${cells.join()}`);
}
