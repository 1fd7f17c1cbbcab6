// The engine talks to the Python and R packages in this format. Numbers cross as their bits, and never as text.
//
// A value starts with one letter. Counts are 32-bit, and everything is little-endian.
//   N, T, F   null, true, false        S   a count, and UTF-8 bytes     L   a count, and values
//   I, D      an integer, a double     B   a count, and bytes           M   a count, and names each with a value
//                                      V   a count, and doubles
import { readSync } from 'node:fs';
import { InputError } from '@forestep/core';
import { sharedValues } from '@forestep/table';

const MOST_AT_ONCE = 1 << 30;

function fill<Target extends ArrayBufferView>(file: number, target: Target): Target {
  const bytes = new Uint8Array(target.buffer, target.byteOffset, target.byteLength);
  for (let done = 0; done < bytes.length; ) {
    const count = readSync(file, bytes, done, Math.min(MOST_AT_ONCE, bytes.length - done), null);
    if (count === 0) throw new InputError('The request ends early. This command serves the Python and R packages.');
    done += count;
  }
  return target;
}

/** Reads one value from a file descriptor. Doubles go straight into memory that the threads share. */
export function readValue(file: number): unknown {
  const take = (length: number): Buffer => fill(file, Buffer.alloc(length));
  const count = (): number => take(4).readUInt32LE();
  const tag = take(1).toString('latin1');
  switch (tag) {
    case 'N':
      return null;
    case 'T':
    case 'F':
      return tag === 'T';
    case 'I':
      return take(4).readInt32LE();
    case 'D':
      return take(8).readDoubleLE();
    case 'S':
      return take(count()).toString();
    case 'B':
      return take(count());
    case 'V':
      return fill(file, sharedValues(count()));
    case 'L':
      return Array.from({ length: count() }, () => readValue(file));
    case 'M':
      return Object.fromEntries(Array.from({ length: count() }, () => [readValue(file), readValue(file)]));
    default:
      throw new InputError('The request is damaged. This command serves the Python and R packages.');
  }
}

function head(tag: string, count: number): Buffer {
  const bytes = Buffer.alloc(5, tag);
  bytes.writeInt32LE(count, 1);
  return bytes;
}

const bytesIn = (view: ArrayBufferView): Uint8Array => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

function append(parts: Uint8Array[], value: unknown): void {
  if (value === null || value === undefined) parts.push(Buffer.from('N'));
  else if (typeof value === 'boolean') parts.push(Buffer.from(value ? 'T' : 'F'));
  else if (typeof value === 'number') {
    if (Object.is(value, value | 0)) parts.push(head('I', value));
    else parts.push(Buffer.from('D'), bytesIn(Float64Array.of(value)));
  } else if (typeof value === 'string') parts.push(head('S', Buffer.byteLength(value)), Buffer.from(value));
  else if (value instanceof Uint8Array) parts.push(head('B', value.length), value);
  else if (value instanceof Float64Array) parts.push(head('V', value.length), bytesIn(value));
  else {
    const isList = Array.isArray(value);
    const items = isList ? value : Object.entries(value).filter(([, item]) => item !== undefined);
    parts.push(head(isList ? 'L' : 'M', items.length));
    for (const item of isList ? items : items.flat()) append(parts, item);
  }
}

export function encodeValue(value: unknown): Buffer {
  const parts: Uint8Array[] = [];
  append(parts, value);
  return Buffer.concat(parts);
}
