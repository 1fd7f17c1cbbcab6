// Takes the rows below a header, from text or from a sheet.
import { counted, quote } from '@forestep/core';
import { trimCell } from './cells/builder.js';
import type { Collector, Slot } from './collector.js';
import { isValue, type Layout } from './layout.js';

const TOTAL = /^(grand )?(totals?|sum|summe|gesamt|totaal|average|mean|mittelwert):?$/i;

function isBlank(cell: string): boolean {
  return cell === '' || cell.trim() === '';
}

interface Held {
  cells: string[];
  line: number;
}

export class RowReader {
  readonly slots: Slot[];
  private readonly width: number;
  /** Rows that are a footer if no data follows them. */
  private held: Held[] = [];
  private short: { count: number; first: Held; last: Held } | undefined;
  private rowsBefore: number;
  /** For a model, every row of the table's width is a row, even without a value. */
  private readonly takesAll: boolean;

  /** Without `mayBeShort`, as with runs of blanks, nothing shows which cells a short row lacks. */
  constructor(
    private readonly collector: Collector,
    private readonly layout: Layout,
    private readonly mayBeShort: boolean,
  ) {
    this.slots = collector.begin(layout.header, layout.headerLine > 0, layout.units);
    this.width = layout.header.length;
    this.rowsBefore = collector.rows;
    this.takesAll = collector.request.expected !== undefined;
    Object.assign(collector.guesses, { headerLine: layout.headerLine, dataLine: layout.dataLine });
    if (layout.headerLine === 0 && collector.request.headerLine === undefined) {
      collector.warnings.push(
        `${collector.file} seems to have no header, so its columns are named V1, V2 and so on. --header-line overrides that.`,
      );
    }
  }

  /** Takes the row at the collector's position. */
  take(cells: string[]): void {
    const isOrdinary =
      cells.length === this.width &&
      cells[0].charCodeAt(0) > 35 &&
      cells[0].charCodeAt(0) < 58 &&
      !isBlank(cells[1] ?? '0');
    if (!isOrdinary) {
      if (this.isNoData(cells)) return;
      if (this.mayBeFooter(cells) && this.held.length < 50) {
        this.held.push({ cells, line: this.collector.position });
        return;
      }
    }
    if (this.held.length > 0) this.release();
    this.add(cells);
  }

  /** `isCut` says that the last line had no line end. */
  finish(isCut: boolean): void {
    const { collector, held, short } = this;
    // Blank lines are gaps in a table of one column, but not at its end.
    if (this.width === 1) held.length = 0;
    if (collector.rows === this.rowsBefore) this.release();
    else if (held.length > 0) {
      const start = quote(held[0].cells.join(' ').trim());
      collector.warnings.push(
        `${collector.file} ends with a footer on line ${held[0].line}, which is left out: ${start}.`,
      );
    }
    if (!short) return;
    if (isCut && short.count === 1 && short.last.line === collector.position) {
      throw collector.error(
        `the last line has ${short.last.cells.length} of ${counted(this.width, 'cell')}. The file seems to be truncated.`,
      );
    }
    collector.warnings.push(
      `${collector.file} has ${counted(short.count, 'row')} with fewer than ${this.width} cells, first on line ${short.first.line}. The last cells are read as missing.`,
    );
  }

  private isNoData(cells: string[]): boolean {
    if (cells.every(isBlank)) return !this.takesAll || cells.length !== this.width || this.collector.unit === 'row';
    const first = trimCell(cells[0]);
    if (first.startsWith('#') && (cells.length !== this.width || /^#(\s|$)/.test(first))) return true;
    // Files that were joined end to end repeat their header.
    const { header, headerLine } = this.layout;
    return (
      headerLine > 0 && cells.length === this.width && cells.every((cell, index) => trimCell(cell) === header[index])
    );
  }

  private mayBeFooter(cells: string[]): boolean {
    const first = trimCell(cells[0]);
    if (this.width === 1) return cells[0] === '';
    if (this.takesAll && cells.length === this.width) return false;
    if (TOTAL.test(first)) return true;
    const isProse = cells.every((cell) => !isValue(trimCell(cell)));
    if (cells.length < this.width) return (isProse || !this.mayBeShort) && !isValue(first);
    return this.width > 2 && isProse && first.includes(' ') && cells.slice(1).every(isBlank);
  }

  private release(): void {
    const { position } = this.collector;
    for (const { cells, line } of this.held.splice(0)) {
      this.collector.position = line;
      this.add(cells);
    }
    this.collector.position = position;
  }

  private add(cells: string[]): void {
    const { collector, slots } = this;
    if (cells.length !== this.width) this.checkWidth(cells);
    collector.reserve(1);
    const row = collector.rows++;
    for (let index = 0; index < slots.length; index++)
      slots[index].builder.setText(row, cells[slots[index].position] ?? '');
  }

  private checkWidth(cells: string[]): void {
    const isLong = cells.length > this.width;
    if (
      isLong
        ? cells.slice(this.width).every(isBlank)
        : this.layout.headerLine > 0 && this.layout.header.slice(cells.length).every(isBlank)
    )
      return;
    if (isLong || !this.mayBeShort) {
      const advice = isLong ? 'Put quotes round cells that hold the delimiter' : 'Write NA for a missing cell';
      throw this.collector.error(
        `there are ${counted(cells.length, 'cell')}, but the table has ${counted(this.width, 'column')}. ${advice}, or check --delimiter.`,
      );
    }
    const last = { cells, line: this.collector.position };
    this.short = { count: (this.short?.count ?? 0) + 1, first: this.short?.first ?? last, last };
  }
}
