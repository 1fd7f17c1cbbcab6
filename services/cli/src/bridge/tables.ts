// Turns what a request says of its tables into data for the library. A table stays with the caller, who converts only
// the columns that the reader asks for.
import { InputError, quote } from '@forestep/core';
import type { Data } from '@forestep/library';
import { type HeldArray, HeldDataset, HeldFrame, knownNames, type TypedColumn, TypedColumns } from '@forestep/table';

/** Asks the caller for something that it holds. */
export type Ask = <Answer>(need: object) => Promise<Answer>;

/** What comes in place of a column that the caller cannot convert. */
interface Unusable {
  name: string;
  /** What the column holds, in the words of its language. */
  holds: string;
  /** Cells of several plain types are a slip, whereas objects and geometries were never meant as a variable. */
  unusable: 'mixed' | 'objects' | 'geometry';
}

const ARRAYS = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
  float32: Float32Array,
  float64: Float64Array,
};

/** An array as its NetCDF file would store it. */
interface SentArray extends Omit<HeldArray, 'read'> {
  type?: keyof typeof ARRAYS;
  values?: Uint8Array | string[];
}

/** `table` is the caller's number for it. Protocol 1 sends `columns` at once. */
export type SentTable =
  | { table: number; names: string[]; rows: number }
  | { table: number; arrays: (SentArray & Partial<Unusable>)[] }
  | { columns: TypedColumn[] };

export type SentData = string | string[] | SentTable;

/** What a request does with columns. The lists hold names or patterns. */
export interface Uses {
  excluded: string[];
  /** Columns that the caller copies to the output by itself. */
  kept: string[];
  /** Lists the columns that the options or the model name. */
  listNamed(): Promise<string[]>;
  /** Whether every other column is a candidate. */
  takesAll: boolean;
  warn(message: string): void;
}

export function isSentTable(sent: unknown): sent is SentTable {
  const { table, columns } = (sent ?? {}) as { table?: unknown; columns?: unknown };
  return typeof table === 'number' || (Array.isArray(columns) && columns.every((own) => typeof own === 'object'));
}

/** Refuses a column that is used. Otherwise it returns whether the column's name must stay, for an option to find. */
async function keepsName({ name, holds, unusable }: Unusable, uses: Uses): Promise<boolean> {
  const isIn = (list: string[]): boolean => knownNames([name], list).length > 0;
  if (isIn(uses.excluded)) return true;
  const problem = `Column ${quote(name)} holds ${holds}`;
  if (isIn(await uses.listNamed()) || (uses.takesAll && unusable === 'mixed'))
    throw new InputError(`${problem}. Make it numbers, text, dates or a category.`);
  if (uses.takesAll && unusable === 'objects') uses.warn(`${problem}, so it is no candidate.`);
  return isIn(uses.kept);
}

function receiveArray({ type, values, ...described }: SentArray): HeldArray {
  if (!values) return described;
  const cells = Array.isArray(values) ? values : new ARRAYS[type ?? 'float64'](values.buffer as ArrayBuffer);
  return { ...described, read: () => cells };
}

export async function receiveData(sent: SentData, ask: Ask, uses: Uses): Promise<Data> {
  // The reader takes typed columns, although the library's public type leaves them out.
  return isSentTable(sent) ? ((await receiveTable(sent, ask, uses)) as unknown as Data) : sent;
}

async function receiveTable(sent: SentTable, ask: Ask, uses: Uses): Promise<TypedColumns> {
  if ('columns' in sent) return new TypedColumns(sent.columns);
  const { table } = sent;
  if ('arrays' in sent) {
    const arrays: HeldArray[] = [];
    for (const array of sent.arrays) {
      if (!array.unusable) arrays.push(receiveArray(array));
      else if (await keepsName(array as Unusable, uses)) arrays.push({ ...array, dimensions: [], read: () => [''] });
    }
    return new HeldDataset(arrays, async (names) =>
      (await ask<SentArray[]>({ table, parts: names })).map(receiveArray),
    );
  }
  return new HeldFrame(sent.names, sent.rows, async (positions) => {
    const columns = await ask<(TypedColumn | Unusable)[]>({ table, parts: positions });
    const settle = async (column: TypedColumn | Unusable): Promise<TypedColumn | undefined> => {
      if (!('unusable' in column)) return column;
      if (!(await keepsName(column, uses))) return undefined;
      return { name: column.name, type: 'number', values: new Float64Array(sent.rows).fill(Number.NaN) };
    };
    return Promise.all(columns.map(settle));
  });
}
