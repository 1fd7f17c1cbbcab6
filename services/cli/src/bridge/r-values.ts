// A result as R's `unserialize` reads it: version 2, big-endian. R would take minutes to read thousands of groups value by
// value. This gives what `read_value` in the package's wire.R would.
import { GrowingBytes } from './growing-bytes.js';

const TYPE = { symbol: 1, pair: 2, text: 9, logical: 10, doubles: 14, texts: 16, list: 19, null: 254, reference: 255 };
const [HAS_ATTRIBUTES, HAS_TAG, IS_UTF8] = [1 << 9, 1 << 10, 1 << 15];
/** The format's version, and the releases of R that wrote it and can read it. */
const HEAD = [2, 0x040000, 0x020300];

/** A list of one number is a number to R, however deep it lies. */
function unwrap(value: unknown): unknown {
  return Array.isArray(value) && value.length === 1 ? unwrap(value[0]) : value;
}

class ROutput extends GrowingBytes {
  private knowsNames = false;

  constructor() {
    super();
    this.bytes.write('X\n', this.reserve(2));
    this.integers(...HEAD);
  }

  private integers(...values: number[]): void {
    let at = this.reserve(4 * values.length);
    for (const value of values) at = this.bytes.writeInt32BE(value, at);
  }

  private text(value: string): void {
    const size = Buffer.byteLength(value);
    this.integers(TYPE.text | IS_UTF8, size);
    const at = this.reserve(size);
    this.bytes.write(value, at, size);
  }

  private list(items: unknown[], flags = 0): void {
    this.integers(TYPE.list | flags, items.length);
    for (const item of items) this.append(item);
  }

  private texts(values: string[]): void {
    this.integers(TYPE.texts, values.length);
    for (const value of values) this.text(value);
  }

  private doubles(values: number[]): void {
    this.integers(TYPE.doubles, values.length);
    let at = this.reserve(8 * values.length);
    for (const value of values) at = this.bytes.writeDoubleBE(value, at);
  }

  private record(value: object): void {
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    this.list(
      entries.map(([, item]) => item),
      HAS_ATTRIBUTES,
    );
    // A symbol is spelled once, and from then on named by its number.
    this.integers(TYPE.pair | HAS_TAG, this.knowsNames ? TYPE.reference | (1 << 8) : TYPE.symbol);
    if (!this.knowsNames) this.text('names');
    this.knowsNames = true;
    this.texts(entries.map(([name]) => name));
    this.integers(TYPE.null);
  }

  private vector(items: unknown[]): void {
    const cells = items.map(unwrap);
    if (cells.length === 0) this.list(items);
    else if (cells.every((cell) => typeof cell === 'number')) this.doubles(cells);
    else if (cells.every((cell) => typeof cell === 'string')) this.texts(cells);
    else this.list(items);
  }

  append(value: unknown): void {
    if (value === null || value === undefined) this.integers(TYPE.null);
    else if (typeof value === 'boolean') this.integers(TYPE.logical, 1, Number(value));
    else if (Array.isArray(value)) this.vector(value);
    else if (typeof value === 'object') this.record(value);
    else this.vector([value]);
  }
}

/** Takes what JSON can hold. */
export function serializeForR(value: unknown): Buffer {
  const output = new ROutput();
  output.append(value);
  return output.finish();
}
