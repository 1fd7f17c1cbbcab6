// A reading records how a table's columns were read. A model stores this, so that new rows are read in the same way and
// nothing is guessed from their neighbours.
import { extent, quote } from '@forestep/core';
import * as z from 'zod';
import type { Edition } from './editions.js';
import { knownNames } from './names.js';
import type { Column, Table } from './table.js';
import { findConversion } from './units.js';

const columnReadingSchema = z.object({
  name: z.string(),
  type: z.enum(['number', 'category', 'date']),
  /** The numbers that were guessed to mean missing, and the range of the others. */
  sentinels: z.array(z.number()).optional(),
  range: z.tuple([z.number(), z.number()]).optional(),
  hasGaps: z.boolean().optional(),
  /** Set where a word such as NA was a level. */
  isLiteral: z.boolean().optional(),
  dateOrder: z.enum(['dmy', 'mdy', 'ymd']).optional(),
  units: z.string().optional(),
  trace: z.number().optional(),
  readAs: z.array(z.tuple([z.string(), z.number()])).optional(),
  keepsSpellings: z.boolean().optional(),
});

export const readingSchema = z.object({
  columns: z.array(columnReadingSchema),
  delimiter: z.string().optional(),
  decimal: z.enum(['.', ',']).optional(),
  /** Edition 2 did not record itself. */
  edition: z.literal([1, 2, 3, 4]).optional(),
  hasMissingByColumn: z.boolean().optional(),
});

export type ColumnReading = z.output<typeof columnReadingSchema>;
export type Reading = z.output<typeof readingSchema>;

/** A model expects the columns `names`. It may know how to read only some of them. */
export interface Expectation extends Reading {
  names: string[];
  /** Says whether a cell is a level or a group that the model knows. */
  isLevel?(cell: string): boolean;
}

function describeColumn(column: Column): ColumnReading {
  const { name, type, values, sentinels, isLiteral, dateOrder, units, trace, readAs, keepsSpellings } = column;
  const { min, max, count } = extent(values);
  return {
    name,
    type: type === 'text' ? 'category' : type,
    sentinels: sentinels?.length ? sentinels : undefined,
    range: type === 'number' && count > 0 ? [min + 0, max + 0] : undefined,
    hasGaps: count < values.length || undefined,
    isLiteral,
    dateOrder,
    units,
    trace,
    readAs,
    keepsSpellings,
  };
}

/** The column `labelled` was read as a category, whatever it has become since. */
export function describeReading({ columns, guesses, edition, hasMissingByColumn }: Table, labelled?: string): Reading {
  return {
    columns: columns
      .filter(({ parts }) => !parts)
      .map((column) => describeColumn(column.name === labelled ? { ...column, type: 'category' } : column)),
    delimiter: guesses.delimiter as string | undefined,
    decimal: guesses.decimal as Reading['decimal'],
    edition: edition === 2 ? undefined : edition,
    hasMissingByColumn,
  };
}

/**
 * Returns the rules by which a model's or a folder's data were read. Its `missing` keeps the meaning that it had, unless
 * another is `given`.
 */
export function recallRules(
  { reading, missing }: { reading?: Reading; missing?: string[] },
  given = missing,
): { edition: Edition; hasPlainMissing: boolean } {
  return {
    edition: reading ? (reading.edition ?? 2) : 1,
    hasPlainMissing: !reading?.hasMissingByColumn && String(given) === String(missing),
  };
}

/** Returns the readings by the names that a new file gives those columns. */
export function matchReadings(names: readonly string[], { columns }: Reading): Map<string, ColumnReading> {
  const own = new Set(names);
  const [exact, others] = [true, false].map((has) => columns.filter(({ name }) => own.has(name) === has));
  return new Map([
    ...others.flatMap((reading) => knownNames(names, [reading.name]).map((name) => [name, reading] as const)),
    ...exact.map((reading) => [reading.name, reading] as const),
  ]);
}

/** Converts a column of numbers to the units that it had in training, or says that it cannot. */
export function convertUnits(column: Column, { units: wanted }: ColumnReading): Column {
  const { name, units, values, type } = column;
  if (type !== 'number' || units === undefined || wanted === undefined || units === wanted) return column;
  const convert = findConversion(units, wanted);
  if (convert === 'same') return column;
  if (convert) for (let row = 0; row < values.length; row++) values[row] = convert(values[row]);
  const both = `Column ${quote(name)} is in ${quote(units)}, and the model learned it in ${quote(wanted)}`;
  return convert
    ? { ...column, units: wanted, spellings: undefined, warnings: [...column.warnings, `${both}, so it is converted.`] }
    : { ...column, doubt: `${both}. Its values are used as they are.` };
}
