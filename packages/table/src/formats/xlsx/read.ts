import { InputError, listed, quote, range } from '@forestep/core';
import { demandedMark } from '../../cells/numbers.js';
import type { Collector } from '../../collector.js';
import { findLayout } from '../../layout/expected.js';
import { RowReader } from '../../layout/rows.js';
import { type Source, wholeFile } from '../../source.js';
import { isoDate } from '../../table.js';
import { openWorkbook, type Sheet } from './workbook.js';

const SAMPLE_ROWS = 1000;
const LONGEST_DURATION = 60 * 86_400_000;

function formatCell(cell: unknown): string {
  // A serial holds the time as a fraction of a day, which is off by a millisecond now and then.
  return cell instanceof Date ? isoDate(1000 * Math.round(cell.getTime() / 1000)) : String(cell ?? '');
}

function chooseSheet(sheets: Sheet[], collector: Collector): Sheet {
  const wanted = collector.sheet;
  const filled = sheets.filter(({ rows, isHidden }) => rows.length > 1 && !isHidden);
  const withNumbers = filled.find(
    ({ rows }) => rows.slice(0, SAMPLE_ROWS).filter((row) => row.some((cell) => typeof cell === 'number')).length > 1,
  );
  const chosen =
    wanted === undefined
      ? (withNumbers ?? filled[0] ?? sheets[0])
      : (sheets.find(({ name }) => name.toLowerCase() === wanted.trim().toLowerCase()) ?? sheets[Number(wanted) - 1]);
  const names = listed(sheets.map(({ name }) => quote(name)));
  if (!chosen) throw new InputError(`--sheet: ${collector.file} has no sheet ${quote(wanted ?? '')}. It has ${names}.`);
  collector.guesses.sheet = chosen.name;
  if (wanted === undefined && filled.length > 1) {
    collector.warnings.push(
      `${collector.file} has the sheets ${names}, and ${quote(chosen.name)} is read. --sheet picks another.`,
    );
  }
  return chosen;
}

/** Durations and times of day, such as a lead time of 48:00, come as dates just after the epoch. They become hours. */
function durationsToHours(rows: unknown[][], epoch: number): void {
  for (const column of range(rows[0]?.length ?? 0)) {
    const dated = rows.filter((row) => row[column] instanceof Date);
    if (dated.some((row) => Math.abs(Number(row[column]) - epoch) > LONGEST_DURATION)) continue;
    for (const row of dated) row[column] = Math.round((Number(row[column]) - epoch) / 1000) / 3600;
  }
}

export async function readXlsx(source: Source, collector: Collector): Promise<void> {
  const { sheets, epoch, hasUnsavedFormulas } = await openWorkbook(source.name, await wholeFile(source));
  const { rows } = chooseSheet(sheets, collector);
  durationsToHours(rows, epoch);
  if (hasUnsavedFormulas) {
    collector.warnings.push(
      `${source.name} has formulas without a saved result, which are read as missing. Open it in a spreadsheet and save it.`,
    );
  }

  const { headerLine = 0, dataLine = 0 } = collector.request;
  const sample = rows.slice(0, Math.max(headerLine, dataLine) + SAMPLE_ROWS).map((row, index) => ({
    line: index + 1,
    lines: 1,
    cells: row.map((cell) => formatCell(cell).trim()),
    isComment: false,
  }));
  const layout = findLayout(sample, source.name, collector.request);
  collector.unit = 'row';
  const reader = new RowReader(collector, layout, true);
  reader.passOver(sample);
  // Only numbers that were typed as text can have a decimal comma. True numbers are then given one too.
  const typed = rows
    .slice(layout.dataLine - 1, layout.dataLine + 100)
    .flat()
    .filter((cell) => typeof cell === 'string');
  const decimal = collector.request.decimal ?? demandedMark(typed) ?? '.';
  collector.guesses.decimal = decimal;
  for (const { builder } of reader.slots) builder.useMark(decimal, true);
  const cellText = (cell: unknown): string =>
    typeof cell === 'number' && decimal === ',' ? String(cell).replace('.', ',') : formatCell(cell);
  collector.reserve(rows.length);
  for (collector.position = layout.dataLine; collector.position <= rows.length; collector.position++) {
    reader.take(rows[collector.position - 1].map(cellText));
  }
  reader.finish(false);
}
