import { createHash } from 'node:crypto';

export function hashContent(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex').slice(0, 32);
}

/** A store holds the columns that runs refer to, by the hash of their content. Equal columns are held once. */
export class ColumnStore {
  readonly columns = new Map<string, Float64Array>();
  private readonly hashes = new WeakMap<Float64Array, string>();

  add(values: Float64Array): string {
    const known = this.hashes.get(values);
    if (known) return known;
    // NaN has many bit patterns, which differ between processors.
    const halves = new Uint32Array(values.buffer, values.byteOffset, 2 * values.length);
    for (let row = 0; row < values.length; row++) {
      if (!Number.isNaN(values[row])) continue;
      halves[2 * row] = 0;
      halves[2 * row + 1] = 0x7ff80000;
    }
    const hash = hashContent(new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
    this.hashes.set(values, hash);
    this.columns.set(hash, values);
    return hash;
  }
}
