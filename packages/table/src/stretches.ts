// A table that is read in place is a list of stretches, each of which one thread can hold a few columns of.
import { storedFileSchema } from '@forestep/sources';
import * as z from 'zod';

/** Bytes that came through Redis in place of the file's: where they begin in it, and their hash. */
const sentSchema = z.tuple([z.number(), z.string()]);

/** Some rows of one Parquet file. */
const portionSchema = z.object({
  file: storedFileSchema,
  /** What warnings call the file. It is the same wherever the table lies. */
  name: z.string(),
  keys: z.array(z.tuple([z.string(), z.string().nullable()])),
  footer: z.object({ hash: z.string(), start: z.number() }),
  /** The first row and the one after the last, within one row group each. */
  spans: z.array(z.tuple([z.number(), z.number()])),
  /** Set where the workers do not read the file: its footer, and each column's chunks. */
  sent: z.object({ footer: sentSchema, columns: z.array(z.tuple([z.string(), z.array(sentSchema)])) }).optional(),
});

export const stretchSchema = z.array(portionSchema);

export type Portion = z.output<typeof portionSchema>;
export type Stretch = Portion[];

/** Most writers' row groups have at most this many rows. More a stretch would make fewer tasks, which each hold more. */
export const STRETCH_ROWS = 1 << 20;
/** A stretch's files are read one after another, and each costs a store's delay. */
const STRETCH_FILES = 16;

export function countStoredRows(portions: Portion[]): number {
  return portions.flatMap(({ spans }) => spans).reduce((rows, [from, to]) => rows + to - from, 0);
}

/** Packs the spans in order. A longer row group is divided. */
export function packStretches(portions: Portion[], most = STRETCH_ROWS): Stretch[] {
  const stretches: Stretch[] = [];
  let rows = 0;
  for (const portion of portions) {
    for (const [first, last] of portion.spans) {
      const length = Math.ceil((last - first) / Math.ceil((last - first) / most));
      for (let from = first; from < last; from += length) {
        const to = Math.min(last, from + length);
        const isInFile = (stretch?: Stretch): boolean => stretch?.at(-1)?.file === portion.file;
        const open = stretches.at(-1);
        if (!open || rows + to - from > most || (open.length >= STRETCH_FILES && !isInFile(open))) {
          stretches.push([]);
          rows = 0;
        }
        const stretch = stretches[stretches.length - 1];
        if (!isInFile(stretch)) stretch.push({ ...portion, spans: [] });
        stretch[stretch.length - 1].spans.push([from, to]);
        rows += to - from;
      }
    }
  }
  return stretches;
}

/** Returns the stretch with only these columns among what was sent. */
export function narrowStretch(stretch: Stretch, names: string[]): Stretch {
  const wanted = new Set(names);
  return stretch.map(({ sent, ...portion }) => ({
    ...portion,
    sent: sent && { ...sent, columns: sent.columns.filter(([name]) => wanted.has(name)) },
  }));
}

export function listSent({ sent }: Portion): [start: number, hash: string][] {
  return sent ? [sent.footer, ...sent.columns.flatMap(([, chunks]) => chunks)] : [];
}
