import { isoDate } from '../table.js';
import { type CellSink, detached, nestedText, trimCell } from './builder.js';

/** Collects a column's cells as they were written, without their padding. */
export class WrittenCells implements CellSink {
  readonly cells: string[] = [];

  constructor(readonly name: string) {}

  useMark(): void {}

  setText(row: number, cell: string): void {
    this.cells[row] = detached(trimCell(cell));
  }

  setTyped(row: number, value: unknown): void {
    this.setValue(row, value);
  }

  setValue(row: number, value: unknown): void {
    if (value instanceof Date) this.cells[row] = Number.isNaN(value.getTime()) ? '' : isoDate(value.getTime());
    else if (value === null || value === undefined || Number.isNaN(value)) this.cells[row] = '';
    else this.cells[row] = typeof value === 'object' ? nestedText(value) : String(value);
  }
}
