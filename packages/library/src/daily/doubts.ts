// This module finds what in new rows the model was not trained for. Each kind is counted for each column, over all
// groups.
import { counted, listed, quote, rounded } from '@forestep/core';
import type { Seen } from '@forestep/model';

/** A value that lies this many widths of the training range outside it is worth a warning. */
const FAR = 0.5;

function tally<Value>(map: Map<string, Value[]>, name: string, value: Value): void {
  if (!map.get(name)?.push(value)) map.set(name, [value]);
}

export class Doubts {
  private readonly gaps = new Map<string, number>();
  private readonly unseen = new Map<string, string[]>();
  private readonly far = new Map<string, { value: number; span: NonNullable<Seen['span']> }[]>();
  private readonly others: string[] = [];

  /** Only the default preset's model widens its forecast at a gap. */
  private widens = true;

  add(doubt: string): void {
    this.others.push(doubt);
  }

  noteHonestForest(): void {
    this.widens = false;
  }

  noteUnseen(name: string, cell: string): void {
    tally(this.unseen, name, cell);
  }

  noteGaps(name: string, count: number): void {
    if (count > 0) this.gaps.set(name, count + (this.gaps.get(name) ?? 0));
  }

  noteFarValues(name: string, values: Float64Array, span: Seen['span']): void {
    if (!span || !(span.width > 0)) return;
    const [low, high] = [span.min - FAR * span.width, span.max + FAR * span.width];
    for (const value of values) if (value < low || value > high) tally(this.far, name, { value, span });
  }

  list(): string[] {
    const atGaps = this.widens
      ? 'Those forecasts cover the values that it may have had.'
      : 'An honest forest does not allow for that, so those forecasts may be too narrow.';
    return [
      ...this.others,
      ...[...this.gaps].map(
        ([name, count]) => `Column ${quote(name)} is missing in ${counted(count, 'row')}. ${atGaps}`,
      ),
      ...[...this.unseen].map(
        ([name, cells]) =>
          `Column ${quote(name)} has levels that the model has not seen in ${counted(cells.length, 'row')}, taken as missing: ${listed([...new Set(cells)].map(quote))}.`,
      ),
      ...[...this.far].map(([name, found]) => {
        const [{ value, span }] = found;
        return `Column ${quote(name)} has ${counted(found.length, 'value')} far outside its training range of ${rounded(span.min, 4)} to ${rounded(span.max, 4)}, such as ${rounded(value)}. Check the units and missing codes before you trust those forecasts.`;
      }),
    ];
  }
}
