// The format in which the engine talks to the Python and R packages. Numbers cross as their bits, and never as text.
//
// A value starts with one letter. Counts are 32-bit, and everything is little-endian.
//   N, T, F   null, true, false        S   a count, and UTF-8 bytes     L   a count, and values
//   I, D      an integer, a double     B   a count, and bytes           M   a count, and names each with a value
//                                      V   a count, and doubles
import { InputError } from '@forestep/core';
import { sharedValues } from '@forestep/table';
import { GrowingBytes } from './growing-bytes.js';

const bytesIn = (view: ArrayBufferView): Uint8Array => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

/** Yields each stretch of memory that the stream has to fill next. */
type Reading<Value> = Generator<Uint8Array, Value, void>;

function* fill<Target extends ArrayBufferView>(target: Target): Reading<Target> {
  if (target.byteLength > 0) yield bytesIn(target);
  return target;
}

const take = (length: number): Reading<Buffer> => fill(Buffer.allocUnsafe(length));

function* readCount(): Reading<number> {
  return (yield* take(4)).readUInt32LE();
}

function* readItems(count: number): Reading<unknown[]> {
  const items: unknown[] = [];
  while (items.length < count) items.push(yield* readValue());
  return items;
}

function* readValue(): Reading<unknown> {
  const tag = (yield* take(1)).toString('latin1');
  switch (tag) {
    case 'N':
      return null;
    case 'T':
    case 'F':
      return tag === 'T';
    case 'I':
      return (yield* take(4)).readInt32LE();
    case 'D':
      return (yield* take(8)).readDoubleLE();
    case 'S':
      return (yield* take(yield* readCount())).toString();
    case 'B':
      // A buffer of its own, so that an array of any width can lie over it.
      return yield* fill(Buffer.alloc(yield* readCount()));
    case 'V':
      return yield* fill(sharedValues(yield* readCount()));
    case 'L':
      return yield* readItems(yield* readCount());
    case 'M': {
      const entries: unknown[][] = [];
      for (let left = yield* readCount(); left > 0; left--) entries.push(yield* readItems(2));
      return Object.fromEntries(entries);
    }
    default:
      throw new InputError('The request is damaged. This command serves the Python and R packages.');
  }
}

/** Yields the values in a stream, however it is cut into chunks. Doubles go straight into memory that threads share. */
export async function* decodeValues(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): AsyncGenerator<unknown> {
  let reading: Reading<unknown> | undefined;
  let unfilled: Uint8Array = new Uint8Array();
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; ) {
      if (!reading) {
        reading = readValue();
        unfilled = reading.next().value as Uint8Array;
      }
      const piece = chunk.subarray(at, at + unfilled.length);
      unfilled.set(piece);
      at += piece.length;
      unfilled = unfilled.subarray(piece.length);
      if (unfilled.length > 0) continue;
      const step = reading.next();
      if (step.done) {
        reading = undefined;
        yield step.value;
      } else unfilled = step.value;
    }
  }
  if (reading) throw new InputError('The request ends early. This command serves the Python and R packages.');
}

class Output extends GrowingBytes {
  /** Writes a tag, and returns where the `size` bytes after it start. */
  private open(tag: string, size: number): number {
    const start = this.reserve(1 + size);
    this.bytes[start] = tag.charCodeAt(0);
    return start + 1;
  }

  /** The same, with a count between the two. */
  private openCounted(tag: string, count: number, size = 0): number {
    const start = this.open(tag, 4 + size);
    return this.bytes.writeInt32LE(count, start);
  }

  append(value: unknown): void {
    if (value === null || value === undefined) this.open('N', 0);
    else if (typeof value === 'boolean') this.open(value ? 'T' : 'F', 0);
    else if (typeof value === 'number' && Object.is(value, value | 0)) this.openCounted('I', value);
    else if (typeof value === 'number') {
      const start = this.open('D', 8);
      this.bytes.writeDoubleLE(value, start);
    } else if (typeof value === 'string') {
      const size = Buffer.byteLength(value);
      const start = this.openCounted('S', size, size);
      this.bytes.write(value, start, size);
    } else if (value instanceof Uint8Array || value instanceof Float64Array) {
      const start = this.openCounted(value instanceof Uint8Array ? 'B' : 'V', value.length, value.byteLength);
      this.bytes.set(bytesIn(value), start);
    } else if (Array.isArray(value)) {
      this.openCounted('L', value.length);
      for (const item of value) this.append(item);
    } else {
      const entries = Object.entries(value).filter(([, item]) => item !== undefined);
      this.openCounted('M', entries.length);
      for (const entry of entries) for (const part of entry) this.append(part);
    }
  }
}

export function encodeValue(value: unknown): Buffer {
  const output = new Output();
  output.append(value);
  return output.finish();
}
