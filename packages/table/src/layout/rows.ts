// Takes the rows below a header, from text or from a sheet. Every other line is recorded as skipped, with
// its reason.
import { counted, quote } from '@forestep/core';
import { trimCell } from '../cells/builder.js';
import type { Collector, Slot } from '../collector.js';
import { isValue, isWord, type Layout, type SampleRow } from './lines.js';
import type { Skipped } from './skipping.js';
import { hasValue, namesRow } from './tables.js';
import { sumsUp } from './totals.js';

const TOTAL = /^(grand )?(totals?|sum|summe|gesamt|totaal|average|mean|mittelwert):?$/i;
const MOST_HELD = 50;

function isBlank(cell: string): boolean {
  return cell === '' || cell.trim() === '';
}

interface Held {
  cells: string[];
  line: number;
  lines: number;
}

export class RowReader {
  readonly slots: Slot[];
  private readonly width: number;
  /** Rows without a value. What follows shows whether they are data, a footer, or the start of another table. */
  private held: Held[] = [];
  private short: { count: number; first: Held; last: Held } | undefined;
  private remarks: { count: number; first: Held } | undefined;
  private isInOtherTable = false;
  private readonly rowsBefore: number;
  /** For a model, every row of the table's width is a row, even without a value. */
  private readonly takesAll: boolean;

  /** Without `mayBeShort`, as with runs of blanks, nothing shows which cells a short row lacks. */
  constructor(
    private readonly collector: Collector,
    private readonly layout: Layout,
    private readonly mayBeShort: boolean,
  ) {
    const { header, headerLine, dataLine, subheadings } = layout;
    const units = subheadings.find(({ cells }) => cells.length === header.length)?.cells;
    this.slots = collector.begin(header, headerLine > 0, units);
    this.width = header.length;
    this.rowsBefore = collector.rows;
    this.takesAll = collector.request.expected !== undefined;
    Object.assign(collector.guesses, { headerLine, dataLine });
    if (headerLine === 0 && collector.request.headerLine === undefined) {
      collector.warnings.push(
        `${collector.file} seems to have no header, so its columns are named V1, V2 and so on. --header-line overrides that.`,
      );
    }
  }

  /** Accounts for the lines before the data. */
  passOver(sample: SampleRow[]): void {
    const { headerLine, dataLine, nameRows, subheadings, codeRows = [] } = this.layout;
    const isAmong = (rows: SampleRow[], line: number): boolean => rows.some((row) => row.line === line);
    if (sample[0]?.line > 1) this.skip({ cells: [], line: 1, lines: sample[0].line - 1 }, 'above the header');
    for (const row of sample.filter(({ line }) => line < dataLine && !isAmong(nameRows, line))) {
      if (row.isComment) this.skip(row, 'comment');
      else if (row.cells.every(isBlank)) this.skip(row, 'blank');
      else if (isAmong(subheadings, row.line)) this.skip(row, 'units or formats');
      else if (isAmong(codeRows, row.line)) this.skip(row, 'codes');
      else if (row.line > headerLine && this.collector.request.dataLine) this.skip(row, 'before --data-line');
      else this.skip(row, 'above the header');
    }
    // Forecasts are matched with their rows by position, so every line that gets none is named.
    for (const { line, cells } of this.takesAll ? subheadings.filter((row) => row.line < dataLine) : []) {
      const text = quote(cells.join(' ').trim());
      this.collector.warnings.push(
        `${this.collector.file} has units or formats on line ${line}, which is left out: ${text}.`,
      );
    }
  }

  /** Takes the row at the collector's position, which spans `lines`. */
  take(cells: string[], lines = 1): void {
    const isOrdinary =
      cells.length === this.width &&
      this.held.length === 0 &&
      !this.isInOtherTable &&
      cells[0].charCodeAt(0) > 35 &&
      cells[0].charCodeAt(0) < 58 &&
      !isBlank(cells[1] ?? '0');
    if (isOrdinary) this.add(cells);
    else this.takeUnusual({ cells, line: this.collector.position, lines });
  }

  /** `isCut` says that the last line had no line end. */
  finish(isCut: boolean): void {
    const { collector, width } = this;
    // Blank lines are gaps in a table of one column, but not at its end.
    const isEnd = (row: Held): boolean => (width === 1 ? row.cells[0] === '' : this.mayBeFooter(row.cells));
    let start = this.held.findLastIndex((row) => !isEnd(row)) + 1;
    while (start < this.held.length && this.isOnlyCalledTotal(this.held[start])) start++;
    const isEmpty = collector.rows === this.rowsBefore && start === 0 && width > 1;
    const footer = isEmpty ? [] : this.held.splice(start);
    this.release();
    for (const row of footer) this.skip(row, width === 1 ? 'blank' : 'footer');
    if (footer.length > 0 && width > 1) {
      const text = quote(footer[0].cells.join(' ').trim());
      collector.warnings.push(
        `${collector.file} ends with a footer on line ${footer[0].line}, which is left out: ${text}.`,
      );
    }
    const { short, remarks } = this;
    if (remarks) {
      collector.warnings.push(
        `${collector.file} has a remark after the last cell of ${counted(remarks.count, 'row')}, such as ${quote(remarks.first.cells.join(' '))} on line ${remarks.first.line}. The rows are read without it.`,
      );
    }
    if (!short) return;
    if (isCut && short.count === 1 && short.last.line === collector.position) {
      throw collector.error(
        `the last line has ${short.last.cells.length} of ${counted(width, 'cell')}. The file seems to be truncated.`,
      );
    }
    collector.warnings.push(
      `${collector.file} has ${counted(short.count, 'row')} with fewer than ${width} cells, first on line ${short.first.line}. The last cells are read as missing.`,
    );
  }

  private skip({ cells, line, lines }: Held, reason: Skipped['reason']): void {
    const { valued } = this.layout;
    const isLikeData =
      ['comment', 'above the header', 'units or formats'].includes(reason) &&
      cells.length === this.width &&
      2 * valued.filter((column) => isValue(trimCell(cells[column].replace(/^\s*#+/, '')))).length > valued.length;
    this.collector.skipped.add(
      { file: this.collector.file, from: line, to: line + lines - 1, reason },
      isLikeData || reason === 'codes',
    );
  }

  private takeUnusual(row: Held): void {
    const reason = this.findReasonToSkip(row.cells);
    if (reason) {
      // Files that were joined end to end repeat what is above their header too.
      const titles =
        reason === 'repeated header' ? this.held.findLastIndex(({ cells }) => !this.mayBeFooter(cells)) + 1 : -1;
      if (titles >= 0) for (const title of this.held.splice(titles)) this.skip(title, reason);
      this.skip(row, reason);
      return;
    }
    const mayWait =
      this.mayBeFooter(row.cells) || (this.width === 1 ? row.cells[0] === '' : this.mayBeNames(row.cells));
    if (mayWait && this.held.length < MOST_HELD) this.held.push(row);
    else if (!this.startsOtherTable(row)) {
      this.release();
      this.add(row.cells);
    }
  }

  private findReasonToSkip(cells: string[]): Skipped['reason'] | undefined {
    if (this.isInOtherTable) return 'another table';
    const isWhole = cells.length === this.width;
    if (cells.every(isBlank)) return this.takesAll && isWhole && this.collector.unit !== 'row' ? undefined : 'blank';
    const first = trimCell(cells[0]);
    if (first.startsWith('#') && (!isWhole || /^#(\s|$)/.test(first))) return 'comment';
    const { nameRows, subheadings, codeRows = [] } = this.layout;
    const isRepeated = (heading: SampleRow): boolean =>
      heading.cells.length === cells.length && heading.cells.every((name, column) => name === trimCell(cells[column]));
    const followsHeader = this.collector.skipped.ranges.at(-1)?.to === this.collector.position - 1;
    return nameRows.slice(0, followsHeader ? undefined : 1).some(isRepeated) ||
      (followsHeader && [...subheadings, ...codeRows].some(isRepeated))
      ? 'repeated header'
      : undefined;
  }

  private mayBeNames(cells: string[]): boolean {
    const { valued } = this.layout;
    if (cells.length === this.width && (this.takesAll || valued.length === 0 || isValue(cells[valued[0]])))
      return false;
    return !hasValue(cells.map(trimCell));
  }

  private startsOtherTable(row: Held): boolean {
    const next = row.cells.map(trimCell);
    const header = this.held.find(({ cells }) => namesRow(cells.map(trimCell), next, this.collector.request));
    if (!header || this.collector.rows === this.rowsBefore) return false;
    const { file, warnings } = this.collector;
    warnings.push(
      `${file} has another table from line ${header.line} on, which is left out. --header-line ${header.line} reads that one.`,
    );
    const start = this.held.findLastIndex((own) => own.line < header.line && !this.mayBeFooter(own.cells)) + 1;
    const others = [...this.held.splice(start), row];
    this.release();
    for (const own of others) this.skip(own, 'another table');
    this.isInOtherTable = true;
    return true;
  }

  private mayBeFooter(cells: string[]): boolean {
    if (this.width === 1) return false;
    const first = trimCell(cells[0]);
    // Spreadsheets leave empty rows below a total.
    if (this.takesAll && cells.length === this.width)
      return cells.every(isBlank)
        ? TOTAL.test(trimCell(this.held[0]?.cells[0] ?? ''))
        : TOTAL.test(first) && !this.collector.request.expected?.isLevel?.(first);
    if (TOTAL.test(first)) return true;
    if (cells.length === this.width && !(this.width > 2 && isBlank(cells[1]))) return false;
    const isProse = cells.every((cell) => !isValue(trimCell(cell)));
    if (cells.length < this.width) return (isProse || !this.mayBeShort) && !isValue(first);
    return isProse && first.includes(' ') && (cells.length > this.width || cells.slice(1).every(isBlank));
  }

  /** A new row is forecast if its label stands among other words, and its numbers do not add up. */
  private isOnlyCalledTotal({ cells, line }: Held): boolean {
    const { collector, layout, slots } = this;
    if (!this.takesAll || cells.length !== this.width || this.width === 1) return false;
    if (cells.every(isBlank)) return true;
    if (layout.valued.includes(0) || sumsUp(cells, slots, [this.rowsBefore, collector.rows])) return false;
    if (collector.rows > this.rowsBefore)
      collector.warnings.push(
        `${collector.file} has ${quote(trimCell(cells[0]))} on line ${line}, which is read as a row, since it does not sum up the others.`,
      );
    return true;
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

  /** Words after a value in the last column cannot come of a delimiter inside a cell, which would push a value there. */
  private isRemark(extra: string[], last: string): boolean {
    return (
      this.layout.valued.at(-1) === this.width - 1 &&
      !isWord(last) &&
      isWord(trimCell(extra[0])) &&
      !/^\d/.test(extra[0])
    );
  }

  private checkWidth(cells: string[]): void {
    const { width, layout, collector } = this;
    const row = { cells, line: collector.position, lines: 1 };
    const extra = cells.slice(width);
    const isLong = extra.length > 0;
    if (isLong ? extra.every(isBlank) : layout.headerLine > 0 && layout.header.slice(cells.length).every(isBlank))
      return;
    if (isLong && this.isRemark(extra, trimCell(cells[width - 1]))) {
      this.remarks = { count: (this.remarks?.count ?? 0) + 1, first: this.remarks?.first ?? { ...row, cells: extra } };
      return;
    }
    if (isLong || !this.mayBeShort) {
      const advice = isLong ? 'Put quotes round cells that hold the delimiter' : 'Write NA for a missing cell';
      throw collector.error(
        `there are ${counted(cells.length, 'cell')}, but the table has ${counted(width, 'column')}. ${advice}, or check --delimiter.`,
      );
    }
    this.short = { count: (this.short?.count ?? 0) + 1, first: this.short?.first ?? row, last: row };
  }
}
