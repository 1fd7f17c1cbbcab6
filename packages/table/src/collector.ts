// Every format fills a collector. It holds the chosen columns of one table, over one file or several.
import { byteSize, counted, InputError, listed, quote } from '@forestep/core';
import { type CellSink, ColumnBuilder, type Cursor } from './cells/builder.js';
import { listDeclarations } from './cells/declared.js';
import { type ColumnRules, checkNamed, resolveRules } from './cells/rules.js';
import { unifySpellings } from './cells/spelling.js';
import { dropHiddenCodes } from './cells/strays.js';
import { warnOfSuspects } from './cells/suspects.js';
import { finishColumn } from './cells/typing.js';
import { WrittenCells } from './cells/written.js';
import { EDITION, isEdition } from './editions.js';
import { SkippedLines } from './layout/skipping.js';
import { LIMITS } from './limits.js';
import { availableMemory } from './machine.js';
import { describeUnread, knownNames, uniqueNames } from './names.js';
import type { ReadRequest } from './options.js';
import { convertUnits } from './readings.js';
import { findIndexes, numbersRows } from './row-labels.js';
import { Stack } from './stacking.js';
import type { Column, Table } from './table.js';
import { findConversion } from './units.js';

/** A chosen column, and its position in the current file. */
export interface Slot {
  position: number;
  builder: CellSink;
}

/** What a file states of a column besides its cells. */
export interface Traits {
  /** A category keeps its levels as they are written, also where they look like numbers or gaps. */
  isCategory?: boolean;
  /** In a column of text, whole numbers are codes. */
  isText?: boolean;
  isNamedIndex?: boolean;
}

export class Collector implements Cursor {
  rows = 0;
  /** The reader's position in the current file, counted in its `unit`. */
  position = 0;
  unit = 'line';
  readonly guesses: Table['guesses'] = {};
  readonly warnings: string[] = [];
  readonly skipped = new SkippedLines();
  /** The columns that the file itself calls categories. */
  declaredCategories: string[] = [];
  /** The columns of a type that is not read, each with that type. */
  readonly unread = new Map<string, string>();
  /** What a file that lacks a column has in it. */
  absentCell: number | null = null;
  /** How many files follow the current one. Until the last, an option may name a column that is yet to come. */
  filesLeft = 0;
  /** The units that a JSON document gives beside its table, by column. */
  statedUnits: Record<string, unknown> | undefined;
  /** The columns that the current file's folders give it. */
  folderKeys: [name: string, cell: string | null][] = [];
  /** The current file, as messages call it. */
  file = '';
  /** The sheet to read, unless --sheet named the file of an archive. */
  sheet: string | undefined;
  /** The time zone that the format gives a column of instants. */
  readonly zones = new Map<string, string>();
  readonly stack = new Stack();
  private readonly names = this.stack.names;
  private readonly unnamed = new Set<string>();
  private readonly indexes = new Set<string>();
  private readonly namedIndexes = new Set<string>();
  /** The columns that the current file lacks, and its first row. */
  private lacking: { names: string[]; from: number } = { names: [], from: 0 };
  private readonly builders = new Map<string, ColumnBuilder>();
  private readonly copies = new Map<string, WrittenCells>();
  private readonly rules = new Map<string, ColumnRules>();
  private readonly units = new Map<string, string>();
  private capacity = 0;
  private expected = 0;
  private isChecked = false;

  constructor(readonly request: ReadRequest) {
    this.sheet = request.sheet;
  }

  place(): string {
    return `${this.unit} ${this.position}${this.stack.files.length > 1 ? ` of ${this.file}` : ''}`;
  }

  /** Makes an error that names the reader's position. */
  error(problem: string): InputError {
    return new InputError(`${this.file}, ${this.unit} ${this.position}: ${problem}`);
  }

  /** Starts the current file, whose header is given. An empty name is filled in. */
  begin(header: string[], hasNames = true, units: (string | undefined)[] = [], traits: Traits[] = []): Slot[] {
    if (header.length > LIMITS.columns) {
      throw new InputError(`${this.file} has more than the limit of ${counted(LIMITS.columns, 'column')}.`);
    }
    const { names, warnings } = uniqueNames(header.map((name) => name.normalize('NFC')));
    this.fillLacking();
    const { adds, lacks } = this.stack.add(this.file, names, { hasNames, isSparse: this.absentCell !== null });
    const isFirst = this.stack.files.length === 1;
    if (isFirst) this.warnings.push(...warnings);
    if (isFirst || adds.length > 0) {
      for (const [at, name] of names.entries()) if (hasNames && header[at] === '') this.unnamed.add(name);
      for (const at of hasNames ? findIndexes(header, this.request) : []) this.indexes.add(names[at]);
      this.makeBuilders(adds);
      this.lacking = { names: adds, from: 0 };
      this.fillLacking();
    }
    if (this.filesLeft === 0 && !this.isChecked) {
      checkNamed({ source: listed(this.stack.files, 3), names: this.names, unread: this.unread }, this.request);
      this.isChecked = true;
    }
    if (isFirst) this.reserve(this.expected);
    this.lacking = { names: lacks, from: this.rows };
    for (const [position, name] of names.entries()) {
      this.noteUnits(name, units[position]);
      this.noteTraits(name, traits[position] ?? {});
    }
    return names.flatMap((name, position) => this.sinksOf(name).map((builder) => ({ position, builder })));
  }

  /** Says before the first file how many rows all of them have. */
  expect(rows: number): void {
    this.expected = rows;
  }

  /** Makes room for more rows. Memory that is never written costs nothing, so guesses may be generous. */
  reserve(more: number, expected = more): void {
    const needed = this.rows + more;
    if (needed <= this.capacity) return;
    if (needed > LIMITS.rows)
      throw new InputError(`${this.file} has more than the limit of ${counted(LIMITS.rows, 'row')}.`);
    const fitting = Math.floor((0.8 * availableMemory()) / (8 * Math.max(1, this.builders.size)));
    if (needed > fitting) {
      throw new InputError(
        `${this.file} does not fit in this machine's ${byteSize(availableMemory())} of memory. Read fewer columns, with --candidates or --exclude.`,
      );
    }
    this.capacity = Math.min(
      fitting,
      LIMITS.rows,
      Math.ceil(Math.max(needed, this.rows + expected, 3 * this.capacity)),
    );
    for (const builder of this.builders.values()) builder.resize(this.capacity, this.rows, !this.request.isStretch);
  }

  /**
   * Lists the columns that number the members of a long table. New rows for a model may have their members side by
   * side.
   */
  listSpread(names = this.names): string[] {
    const { spread = [], expected } = this.request;
    if (this.guesses.format === 'netcdf' || spread.includes('none')) return [];
    return expected ? knownNames(names, spread) : spread;
  }

  finish(): Table {
    const { request } = this;
    this.fillLacking();
    const categories = request.categories?.filter((name) => name !== request.site);
    const [times, angles, exact] = [[request.time ?? []].flat(), request.angles, categories].map(
      (list = []) => new Set(knownNames(this.names, list)),
    );
    const columns = [...this.builders.values()].map((builder): Column => {
      const { name } = builder;
      const { known, declared } = this.rules.get(name) as ColumnRules;
      const typed = finishColumn(builder, this.rows, {
        dateOrder: request.dateOrder ?? known?.dateOrder,
        declared,
        edition: request.edition,
        known,
        isTime: times.has(name),
        isAngle: angles.has(name),
        keepsOffsets: request.calendar,
      });
      // A data frame's levels are what its owner made them.
      const isExact =
        exact.has(name) || known?.keepsSpellings === true || builder.typed !== undefined || builder.isDeclared;
      const read = { ...(isEdition(3, request) ? unifySpellings(typed, isExact) : typed), units: this.units.get(name) };
      if (builder.holdsDates || builder.typed) read.zone = this.zones.get(name);
      const column = known ? convertUnits(read, known) : read;
      const isIndex = this.indexes.has(name) || (this.unnamed.has(name) && numbersRows(column, request));
      if (isIndex) return { ...column, isIndex };
      return this.namedIndexes.has(name) ? { ...column, isNamedIndex: true } : column;
    });
    if (!request.expected) {
      const guessed = columns.filter(({ name }) => this.rules.get(name)?.declared.guessesCodes);
      if (isEdition(3, request)) dropHiddenCodes(guessed);
      warnOfSuspects(guessed, request);
    }
    // Separators at the ends of lines make columns with neither a name nor a cell.
    const blank = new Set(
      columns
        .filter(({ name, values }) => this.unnamed.has(name) && values.every(Number.isNaN))
        .map(({ name }) => name),
    );
    return {
      source: listed(this.stack.files, 3),
      rows: this.rows,
      names: this.names.filter((name) => !blank.has(name)),
      columns: columns.filter(({ name }) => !blank.has(name)),
      unread: this.unread.size > 0 ? this.unread : undefined,
      written: new Map([...this.copies].map(([name, { cells }]) => [name, cells])),
      guesses: this.guesses,
      edition: request.edition ?? EDITION,
      hasMissingByColumn:
        listDeclarations(request, this.names).some(({ columns, value }) => columns && value === undefined) || undefined,
      skipped: this.skipped.ranges.sort((a, b) => (a.file === b.file ? a.from - b.from : 0)),
      warnings: [
        ...new Set([
          ...this.warnings,
          ...this.skipped.listWarnings(),
          ...this.stack.listWarnings(),
          ...this.warnOfUnread(),
        ]),
      ],
    };
  }

  private sinksOf(name: string): CellSink[] {
    return [this.builders.get(name) ?? [], this.copies.get(name) ?? []].flat();
  }

  private fillLacking(): void {
    const { names, from } = this.lacking;
    for (const sink of names.flatMap((name) => this.sinksOf(name)))
      for (let row = from; row < this.rows; row++) sink.setValue(row, this.absentCell);
  }

  private makeBuilders(added: string[]): void {
    const { names, request } = this;
    const [rulesOf, chosen] = [resolveRules(names, request, this.declaredCategories), this.choose(names)];
    for (const name of added.filter((name) => chosen.has(name))) {
      const rules = rulesOf(name);
      this.rules.set(name, rules);
      const builder = new ColumnBuilder(name, this, rules.cells);
      if (this.capacity > 0) builder.resize(this.capacity, 0, !request.isStretch);
      this.builders.set(name, builder);
    }
    for (const name of request.copy?.(names) ?? [])
      if (added.includes(name)) this.copies.set(name, new WrittenCells(name));
  }

  /** Until a long table has been spread, the names that were chosen do not exist. */
  private choose(names: string[]): Set<string> {
    return new Set((!this.listSpread(names).length && this.request.choose?.(names)) || names);
  }

  private warnOfUnread(): string[] {
    const chosen = this.unread.size > 0 ? this.choose([...this.names, ...this.unread.keys()]) : undefined;
    return [...this.unread].flatMap(([name, type]) =>
      chosen?.has(name) ? `${describeUnread(listed(this.stack.files, 3), name, type)}, and is left out.` : [],
    );
  }

  private noteTraits(name: string, { isCategory, isText, isNamedIndex }: Traits): void {
    if (isNamedIndex) this.namedIndexes.add(name);
    const builder = this.builders.get(name);
    if (builder && isText) builder.isText = true;
    // A time is read as one, however it was stored.
    if (isCategory && knownNames([name], [this.request.time ?? []].flat()).length === 0) builder?.declareCategory();
  }

  private noteUnits(name: string, units: string | undefined): void {
    if (!units || !this.builders.has(name)) return;
    const earlier = this.units.get(name) ?? units;
    if (findConversion(units, earlier) !== 'same' && !/ since /.test(units))
      this.warnings.push(
        `Column ${quote(name)} is in ${quote(units)} in ${this.file}, but in ${quote(earlier)} before.`,
      );
    this.units.set(name, earlier);
  }
}
