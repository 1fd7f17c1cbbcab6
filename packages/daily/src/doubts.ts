// What in new rows the model was not trained for. Each kind is counted for each column over all groups, and is noted
// for each row.
import { counted, listed, quote, rounded } from '@forestep/core';
import type { Seen } from '@forestep/model';

/** A value that lies this many widths of the training range outside it is worth a warning. */
const FAR = 0.5;

function tally<Key, Value>(map: Map<Key, Value[]>, key: Key, value: Value): void {
  if (!map.get(key)?.push(value)) map.set(key, [value]);
}

/** Rows are named by their places in the file. */
export class Doubts {
  private readonly gaps = new Map<string, number>();
  private readonly unseen = new Map<string, string[]>();
  private readonly far = new Map<string, { value: number; span: NonNullable<Seen['span']> }[]>();
  private readonly others: string[] = [];
  private readonly byRow = new Map<number, string[]>();

  /** Only the default preset's model widens its forecast at a gap. */
  private widens = true;

  /** Notes a doubt about some rows, in a sentence for the warning and a few words for their status. */
  add(doubt: string, status: string, places: number[]): void {
    if (places.length > 0) this.others.push(doubt);
    for (const place of places) tally(this.byRow, place, status);
  }

  noteHonestForest(): void {
    this.widens = false;
  }

  noteUnseen(name: string, cell: string, place: number): void {
    tally(this.unseen, name, cell);
    tally(this.byRow, place, `unseen level of ${name}`);
  }

  noteGaps(name: string, values: Float64Array, places: number[]): void {
    for (let at = 0; at < values.length; at++) {
      if (!Number.isNaN(values[at])) continue;
      this.gaps.set(name, 1 + (this.gaps.get(name) ?? 0));
      tally(this.byRow, places[at], `${name} is missing`);
    }
  }

  noteFarValues(name: string, values: Float64Array, places: number[], span: Seen['span']): void {
    if (!span || !(span.width > 0)) return;
    const [low, high] = [span.min - FAR * span.width, span.max + FAR * span.width];
    for (let at = 0; at < values.length; at++) {
      if (!(values[at] < low || values[at] > high)) continue;
      tally(this.far, name, { value: values[at], span });
      tally(this.byRow, places[at], `${name} is far outside its training range`);
    }
  }

  isDoubtful(place: number): boolean {
    return this.byRow.has(place);
  }

  statusOf(place: number): string {
    return [...new Set(this.byRow.get(place))].join('; ') || 'ok';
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
          `Column ${quote(name)} has levels that the model has not seen in ${counted(cells.length, 'row')}: ${listed([...new Set(cells)].map(quote))}. ${this.widens ? 'Those forecasts cover the known levels.' : 'They are taken as missing.'}`,
      ),
      ...[...this.far].map(([name, found]) => {
        const [{ value, span }] = found;
        return `Column ${quote(name)} has ${counted(found.length, 'value')} far outside its training range of ${rounded(span.min, 4)} to ${rounded(span.max, 4)}, such as ${rounded(value)}. Check the units and missing codes before you trust those forecasts.`;
      }),
    ];
  }
}
