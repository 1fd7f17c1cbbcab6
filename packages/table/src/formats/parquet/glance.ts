// A glance tells what each column of a huge table is, and how its cells are to be read. It has the first rows of a few row
// groups, and then made-up rows with the extremes of the footers and the folders' keys, which show what those rows may lack.
// It does not stand for the table: only workers can draw a sample that does.
import { groupBy, range, sum } from '@forestep/core';
import { parseDate } from '../../cells/dates.js';
import { looksLikeSentinel } from '../../cells/missing.js';
import { Collector } from '../../collector.js';
import { parseConditions, testRows } from '../../conditions.js';
import { knownNames } from '../../names.js';
import type { ReadRequest } from '../../options.js';
import { explainDamage } from '../../read.js';
import type { Table } from '../../table.js';
import { type Catalogue, type Catalogued, EXTREMES_KEPT } from './catalogue.js';
import { beginFile, readSpan } from './read.js';
import { openPortion } from './stretch.js';

export interface Glance {
  table: Table;
  /** How many of its first rows are true ones. */
  trueRows: number;
  /** For each portion, the made-up row that has its constants. */
  rowOfPortion: number[];
  /** The columns whose true cells it has. The others repeat their extremes. */
  seen: string[];
}

/** A store gives a column's whole part of a row group, however few rows are wanted, so bytes bound the row groups. */
const MOST = { rows: 64_000, cells: 1e7, groups: 16, bytes: 64e6 };

/** Plain numbers need no look, unless an extreme may be a code for a gap, or a date. */
function needsLook({ isPlain, lows, highs }: Catalogued): boolean {
  const isOdd = (value: number): boolean =>
    looksLikeSentinel(value) || (value > 1e7 && !Number.isNaN(parseDate(String(value), 'ymd')));
  return !isPlain || [...lows, ...highs].map(Number).some(isOdd);
}

/** `named` are the columns that are looked at in any case. */
export async function glanceAt(catalogue: Catalogue, request: ReadRequest, named: string[]): Promise<Glance> {
  const { names, columns, portions, constants } = catalogue;
  const conditions = parseConditions(request.where);
  const tested = knownNames(
    names,
    conditions.map(({ column }) => column),
  );
  const chosen = new Set([...(request.choose?.(names) ?? names), ...tested]);
  const asked = new Set(
    knownNames(names, [...named, ...tested, ...(request.categories ?? []), ...(request.dates ?? [])]),
  );
  const seen = [...chosen].filter(
    (name) => !columns.has(name) || asked.has(name) || needsLook(columns.get(name) as Catalogued),
  );
  const spans = portions.flatMap((portion) => portion.spans.map(([from, to]) => ({ portion, from, to })));
  const bytes = sum(seen.map((name) => columns.get(name)?.bytes ?? 0)) / spans.length;
  const count = Math.max(1, Math.min(spans.length, MOST.groups, Math.floor(MOST.bytes / bytes)));
  const each = Math.ceil(Math.min(MOST.rows, MOST.cells / chosen.size) / count);
  const alike = [...groupBy(range(portions.length), (at) => String([...constants[at]])).values()];

  const collector = new Collector({ ...request, choose: () => [...chosen] });
  collector.expect(count * each + 2 * EXTREMES_KEPT + alike.length);
  collector.guesses.format = 'parquet';
  let slots: Awaited<ReturnType<typeof beginFile>>['slots'] = [];
  for (const at of range(count)) {
    const { portion, from, to } = spans[Math.floor(((at + 0.5) * spans.length) / count)];
    await explainDamage(portion.file.path, 'parquet', request, async () => {
      const file = await openPortion(portion, { access: 'all', signal: request.signal });
      Object.assign(collector, { file: portion.name, folderKeys: portion.keys });
      const begun = await beginFile(file, collector);
      ({ slots } = begun);
      const own = slots.filter(({ builder }) => seen.includes(builder.name));
      await readSpan(file, collector, { ...begun, slots: own }, { from, to: Math.min(to, from + each) });
    });
  }

  const trueRows = collector.rows;
  const firstConstant = trueRows + 2 * EXTREMES_KEPT;
  collector.rows = firstConstant + alike.length;
  for (const { builder } of slots) {
    const { lows = [], highs = [] } = columns.get(builder.name) ?? {};
    const [extremes, isSeen] = [[...lows, ...highs], seen.includes(builder.name)];
    for (let row = isSeen ? trueRows : 0; row < collector.rows; row++) {
      const constant = constants[alike[row - firstConstant]?.[0]]?.get(builder.name);
      builder.setTyped(row, constant ?? extremes[isSeen ? row - trueRows : row % extremes.length]);
    }
  }
  const read = collector.finish();
  // What it would warn of is counted in too few rows.
  const table = {
    ...read,
    source: catalogue.source,
    warnings: [...read.warnings, ...catalogue.warnings],
    columns: read.columns.map((own) => ({ ...own, warnings: [] })),
  };
  // A mistake in a condition shows now.
  testRows(table, conditions);
  const rowOfPortion: number[] = [];
  for (const [row, own] of alike.entries()) for (const at of own) rowOfPortion[at] = firstConstant + row;
  return { table, trueRows, rowOfPortion, seen };
}
