import { byteSize, counted, InputError, listed, quote } from '@forestep/core';
import { unzipSync } from 'fflate';
import readWorkbook from 'read-excel-file/universal';
import { demandedMark } from '../cells/numbers.js';
import type { Collector } from '../collector.js';
import { findLayout } from '../layout.js';
import { LIMITS } from '../limits.js';
import { RowReader } from '../rows.js';
import { checkUnpackedSize, type Source, wholeFile } from '../source.js';
import { isoDate } from '../table.js';

const SAMPLE_ROWS = 1000;

/** The library builds every sheet's whole rectangle, so one far-off cell could exhaust memory. */
function checkSize(name: string, bytes: Uint8Array): void {
  let unpacked = 0;
  let isWorkbook = false;
  const sheets = unzipSync(bytes, {
    filter(entry) {
      unpacked += entry.originalSize;
      isWorkbook ||= entry.name === 'xl/workbook.xml';
      checkUnpackedSize(name, bytes.length, unpacked);
      if (unpacked > LIMITS.workbookBytes)
        throw new InputError(
          `${name} unpacks to more than the limit of ${byteSize(LIMITS.workbookBytes)}. Save it as CSV.`,
        );
      return entry.name.startsWith('xl/worksheets/');
    },
  });
  if (!isWorkbook)
    throw new InputError(`${name} is a zip archive but not an xlsx workbook. Unpack it, or save it as xlsx or CSV.`);
  for (const sheet of Object.values(sheets)) {
    let [rows, columns] = [0, 1];
    for (const [, letters, row] of Buffer.from(sheet.buffer)
      .toString('latin1')
      .matchAll(/ r=["']([A-Z]*)(\d+)["']/g)) {
      rows = Math.max(rows, Number(row));
      columns = Math.max(
        columns,
        [...letters].reduce((column, letter) => 26 * column + letter.charCodeAt(0) - 64, 0),
      );
    }
    if (rows * columns > LIMITS.sheetCells)
      throw new InputError(
        `${name} has a sheet that spans more than the limit of ${counted(LIMITS.sheetCells, 'cell')}. Save it as CSV.`,
      );
  }
}

function textOf(cell: unknown): string {
  // A serial holds the time as a fraction of a day, which is off by a millisecond now and then.
  return cell instanceof Date ? isoDate(1000 * Math.round(cell.getTime() / 1000)) : String(cell ?? '');
}

export async function readXlsx(source: Source, collector: Collector): Promise<void> {
  const bytes = new Uint8Array(await wholeFile(source));
  checkSize(source.name, bytes);
  const sheets = await readWorkbook(bytes.buffer);
  const wanted = collector.request.sheet;
  const filled = sheets.filter(({ data }) => data.length > 1);
  const withNumbers = filled.filter(
    ({ data }) => data.slice(0, SAMPLE_ROWS).filter((row) => row.some((cell) => typeof cell === 'number')).length > 1,
  );
  const chosen =
    wanted === undefined
      ? (withNumbers[0] ?? filled[0] ?? sheets[0])
      : (sheets.find(({ sheet }) => sheet.toLowerCase() === wanted.trim().toLowerCase()) ?? sheets[Number(wanted) - 1]);
  const names = listed(sheets.map(({ sheet }) => quote(sheet)));
  if (!chosen) throw new InputError(`--sheet: ${source.name} has no sheet ${quote(wanted ?? '')}. It has ${names}.`);
  collector.guesses.sheet = chosen.sheet;
  if (wanted === undefined && filled.length > 1) {
    collector.warnings.push(
      `${source.name} has the sheets ${names}, and ${quote(chosen.sheet)} is read. --sheet picks another.`,
    );
  }

  const { headerLine = 0, dataLine = 0 } = collector.request;
  const sample = chosen.data.slice(0, Math.max(headerLine, dataLine) + SAMPLE_ROWS).map((row, index) => ({
    line: index + 1,
    lines: 1,
    cells: row.map((cell) => textOf(cell).trim()),
    isComment: false,
  }));
  const layout = findLayout(sample, source.name, collector.request);
  collector.unit = 'row';
  const reader = new RowReader(collector, layout, true);
  // Only numbers that were typed as text can have a decimal comma. True numbers are then given one too.
  const typed = chosen.data
    .slice(layout.dataLine - 1, layout.dataLine + 100)
    .flat()
    .filter((cell) => typeof cell === 'string');
  const decimal = collector.request.decimal ?? demandedMark(typed) ?? '.';
  collector.guesses.decimal = decimal;
  for (const { builder } of reader.slots) builder.useMark(decimal, true);
  const cellText = (cell: unknown): string =>
    typeof cell === 'number' && decimal === ',' ? String(cell).replace('.', ',') : textOf(cell);
  collector.reserve(chosen.data.length);
  for (collector.position = layout.dataLine; collector.position <= chosen.data.length; collector.position++) {
    reader.take(chosen.data[collector.position - 1].map(cellText));
  }
  reader.finish(false);
}
