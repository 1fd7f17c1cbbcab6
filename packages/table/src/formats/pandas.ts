// pandas notes in a Parquet or Arrow file what that format cannot say of its frame: the index, periods, categories and
// names on several levels. With those notes, the file gives what the frame gives from Python.
import * as z from 'zod';
import { type Edition, isEdition } from '../editions.js';
import { type Field, fromCount } from './fields.js';

const notesSchema = z.object({
  index_columns: z.array(
    z.union([z.string(), z.object({ name: z.unknown(), start: z.number(), stop: z.number(), step: z.number() })]),
  ),
  column_indexes: z.array(z.unknown()).default([]),
  columns: z.array(
    z.object({
      name: z.unknown(),
      field_name: z.string().nullish(),
      pandas_type: z.string().nullish(),
      numpy_type: z.string().nullish(),
    }),
  ),
  attributes: z
    .object({ units: z.record(z.string(), z.unknown()) })
    .optional()
    .catch(undefined),
});

const DAY = 86_400_000;
const MONTHS = 'JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC'.split(' ');
const WEEKDAYS = 'SUN MON TUE WED THU FRI SAT'.split(' ');
/** The milliseconds in a period of a fixed length, by its present name and by that before pandas 2.2. */
const LENGTHS: Record<string, number> = {
  ...{ D: DAY, h: 3.6e6, min: 6e4, s: 1e3, ms: 1, us: 1e-3, ns: 1e-6 },
  ...{ H: 3.6e6, T: 6e4, S: 1e3, L: 1, U: 1e-3, N: 1e-6 },
};

/** A period is stored as its count since 1970. A year, a quarter and a week are named after their `end`. */
function findStart(type: string): ((count: number) => number) | undefined {
  const [, unit = '', end = ''] = /^period\[\d*([a-z]+)(?:-(\w+))?\]$/i.exec(type) ?? [];
  const months = { Y: 12, A: 12, Q: 3, M: 1 }[unit];
  if (months) return (count) => Date.UTC(1970, months * count + MONTHS.indexOf(end || 'DEC') - 11);
  if (unit === 'W') return (count) => DAY * (7 * count + WEEKDAYS.indexOf(end || 'SUN') - 10);
  if (unit === 'B') return (count) => DAY * (count + 2 * Math.floor((count + 3) / 5));
  return Object.hasOwn(LENGTHS, unit) ? (count) => Math.floor(count * LENGTHS[unit]) : undefined;
}

/** A name on several levels is stored as Python prints a tuple. */
function joinLevels(name: string): string {
  const parts = [...name.matchAll(/(['"])((?:\\.|(?!\1).)*)\1/g)].map(([, , part]) => part.replace(/\\(.)/g, '$1'));
  return /^\(.*\)$/.test(name) && parts.length > 0 ? parts.filter(Boolean).join('.') : name;
}

export interface FrameNotes {
  /** What is known of each column, by its stored name. */
  columns: Map<string, Partial<Field>>;
  /** A named index that is only a range is not stored. */
  ranges: Field[];
}

function parseNotes(json: string): z.output<typeof notesSchema> | undefined {
  try {
    return notesSchema.parse(JSON.parse(json));
  } catch {
    // Other writers copy these notes in part, or into forms of their own.
    return undefined;
  }
}

export function readFrameNotes(
  json: string | undefined,
  file: { names: string[]; rows: number },
  rules: { edition?: Edition },
): FrameNotes {
  const notes = json && isEdition(4, rules) ? parseNotes(json) : undefined;
  if (!notes) return { columns: new Map(), ranges: [] };
  const { index_columns: index, column_indexes: levels, attributes } = notes;
  const columns = notes.columns.map(
    ({ name: label, field_name, pandas_type, numpy_type }): [string, Partial<Field>] => {
      const stored = field_name ?? String(label);
      const isIndex = index.includes(stored);
      const name = levels.length > 1 && !isIndex ? joinLevels(stored) : stored;
      const [start, units] = [findStart(numpy_type ?? ''), attributes?.units[name]];
      const own = {
        ...{ name, isNamedIndex: isIndex, isText: pandas_type === 'unicode' || /^str/.test(numpy_type ?? '') },
        ...(pandas_type === 'categorical' && { isCategory: true }),
        ...(start && { read: fromCount((count) => new Date(start(count))) }),
        ...(typeof units === 'string' && { units }),
      };
      return [stored, own];
    },
  );
  const ranges = index.flatMap((level): Field[] => {
    if (typeof level === 'string' || level.name === null || level.name === undefined) return [];
    const [name, { start, stop, step }] = [String(level.name), level];
    // A part of a frame may still have the notes of the whole.
    if (Math.ceil((stop - start) / step) !== file.rows || file.names.includes(name)) return [];
    return [{ name, isNamedIndex: true, read: (_, row) => start + step * row }];
  });
  return { columns: new Map(columns), ranges };
}
