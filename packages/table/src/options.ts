import { oneOf, option, text, texts, wholeNumber } from '@forestep/core';
import * as z from 'zod';
import type { Edition } from './editions.js';
import type { Expectation } from './readings.js';

export const readOptions = z.object({
  where: option(
    texts().optional(),
    'CONDITION',
    "keep only the rows that pass, as in 'year>=2020' or 'site=A,B'; repeat the flag for each condition",
  ),
  format: option(
    oneOf('text', 'jsonl', 'parquet', 'arrow', 'xlsx', 'netcdf', 'libsvm').optional(),
    'NAME',
    'text, jsonl, parquet, arrow, xlsx, netcdf or libsvm; by default the content tells',
  ),
  encoding: option(text().optional(), 'NAME', 'the encoding of text, such as utf-8, utf-16le or windows-1250'),
  delimiter: option(
    text().optional(),
    'CHAR',
    'what separates cells: a character, "tab", or "space" for runs of blanks',
  ),
  decimal: option(
    oneOf('.', ',').optional(),
    'CHAR',
    'the decimal mark, "." or ","; the other one then groups thousands',
  ),
  headerLine: option(wholeNumber(0, 100_000).optional(), 'N', 'the line that holds the names, or 0 if none does'),
  dataLine: option(wholeNumber(1, 100_000).optional(), 'N', 'the line on which the data start'),
  missing: option(
    texts().optional(),
    'LIST',
    'cells that mean missing: in one column, as in speed=99, or in all, in place of guessed codes such as -999; "none" guesses none, and keeps NA as a level of --categories',
  ),
  readAs: option(
    texts().optional(),
    'CELL=NUMBER',
    "the number that a cell stands for: in all columns, as in T=0.01 or '<1=0', or in one, as in rain:T=0.01",
  ),
  dateOrder: option(oneOf('dmy', 'mdy', 'ymd').optional(), 'ORDER', 'how to read 01/02/03: dmy, mdy or ymd'),
  numbers: option(texts().optional(), 'COLS', 'columns to read as numbers'),
  categories: option(texts().optional(), 'COLS', 'columns to read as categories, such as numeric codes'),
  dates: option(texts().optional(), 'COLS', 'columns to read as dates, such as Excel serials'),
  spread: option(
    texts().optional(),
    'LIST',
    'the column that numbers the members of a long table, or NetCDF dimensions, to become columns; or "none" (default: NetCDF\'s members, thresholds and quantiles)',
  ),
  sheet: option(
    text().optional(),
    'NAME',
    'the sheet of a workbook, by name or number (default: the first with data); or the file in a zip archive',
  ),
});

export type ReadOptions = z.output<typeof readOptions>;

/** A request says how to read, and which columns. */
export interface ReadRequest extends ReadOptions {
  /** Picks the columns to read from all names. By default, all are read. */
  choose?: (names: string[]) => string[];
  /** Picks the columns whose cells are wanted as written. */
  copy?: (names: string[]) => string[];
  /** A model's columns. With this, every row under the header that names them is a row of the table. */
  expected?: Expectation;
  /** The column that is to be the time. */
  time?: string;
  /** The rules to read by; by default the newest. */
  edition?: Edition;
  /** Takes every item of `missing` as a cell, even one such as speed=99. */
  hasPlainMissing?: boolean;
  /** The one of `categories` that names sites, whose spellings are unified like those of any level. */
  site?: string;
  /** The columns that hold directions, which may be written as compass points. */
  angles?: string[];
  /** Keeps the offset from UTC that each time was written with. */
  calendar?: boolean;
  /** Lets `numbers`, `categories` and `dates` name columns of another file. */
  typesAreOptional?: boolean;
  /** Set where the rows are one stretch of many. They may be none, and no thread will share their memory. */
  isStretch?: boolean;
  signal?: AbortSignal;
}
