// What a request says of each column's cells, by its options and by a model's reading.
import { knownNames, matchNames, refuseUnread } from '../names.js';
import type { ReadRequest } from '../options.js';
import { type ColumnReading, matchReadings } from '../readings.js';
import type { Table } from '../table.js';
import type { CellRules } from './builder.js';
import { checkDeclarations, type Declared, listDeclarations, resolveDeclarations } from './declared.js';

const TYPE_OPTIONS = [
  ['numbers', 'number'],
  ['categories', 'category'],
  ['dates', 'date'],
] as const;

export interface ColumnRules {
  cells: CellRules;
  declared: Declared;
  /** How a model read the column in training. */
  known?: ColumnReading;
}

/** `categories` are those that the file itself calls so. A model goes before the file, and an option before both. */
export function resolveRules(
  names: string[],
  request: ReadRequest,
  categories: string[],
): (name: string) => ColumnRules {
  const readings = request.expected ? matchReadings(names, request.expected) : new Map<string, ColumnReading>();
  const declaredFor = resolveDeclarations(listDeclarations(request, names), names);
  const forced = new Map<string, CellRules['forced']>(categories.map((name) => [name, 'category']));
  for (const [name, { type }] of readings) forced.set(name, type);
  for (const [option, type] of TYPE_OPTIONS)
    for (const name of knownNames(names, request[option] ?? [])) forced.set(name, type);
  const named = new Set(knownNames(names, request.categories ?? []));
  return (name) => {
    const [known, own] = [readings.get(name), declaredFor(name)];
    const values = new Map([...(known?.readAs ?? []), ...own.values]);
    const isLiteral = known?.isLiteral || (named.has(name) && own.guessesNothing) || undefined;
    return {
      cells: { missingWords: own.missing, forced: forced.get(name), isLiteral },
      declared: { ...own, values, guessesCodes: own.guessesCodes && request.missing?.length !== 0 },
      known,
    };
  };
}

/** Refuses an option that names a column which the table lacks. New rows need not have all that a model's options name. */
export function checkNamed(table: Pick<Table, 'source' | 'names' | 'unread'>, request: ReadRequest): void {
  refuseUnread(table, request.expected?.names ?? [], 'The model cannot be used');
  if (request.typesAreOptional) return;
  if (!request.expected) checkDeclarations(listDeclarations(request, table.names), table);
  for (const [option] of TYPE_OPTIONS) matchNames(table, request[option] ?? [], `--${option}`);
}
