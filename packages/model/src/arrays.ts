// A value as bytes: a u32 zero; the u32 length of a JSON text; that text; and then the value's typed arrays, little-endian
// and each at a multiple of eight bytes. In the text an array is `{ "array": type, "length": n }`.
import { joinBytes } from '@forestep/forest';

const TYPES = { Uint8Array, Uint16Array, Uint32Array, Float32Array, Float64Array };

function padding(length: number): Uint8Array {
  return new Uint8Array(-length & 7);
}

export function packValue(value: unknown): Uint8Array {
  const arrays: ArrayBufferView[] = [];
  const text = JSON.stringify(value, (_, part: unknown) => {
    if (!ArrayBuffer.isView(part)) return part;
    arrays.push(part, padding(part.byteLength));
    return { array: part.constructor.name, length: (part as Uint8Array).length };
  });
  const json = new TextEncoder().encode(text);
  return joinBytes([Uint32Array.of(0, json.length), json, padding(json.length), ...arrays]);
}

/** Returns the JSON text, and where it ends. */
export function readText(bytes: Uint8Array): { text: string; end: number } {
  const end = 8 + new DataView(bytes.buffer, bytes.byteOffset, bytes.length).getUint32(4, true);
  return { text: new TextDecoder().decode(bytes.slice(8, end)), end };
}

/** The arrays are views of the bytes where those are aligned. Throws a RangeError where they end too early. */
export function unpackValue(given: Uint8Array): unknown {
  const bytes = given.byteOffset % 8 === 0 ? given : new Uint8Array(given);
  const { text, end } = readText(bytes);
  let offset = end + (-end & 7);
  return JSON.parse(text, (_, part: { array?: keyof typeof TYPES; length: number } | null) => {
    if (!part?.array) return part;
    const Type = TYPES[part.array];
    const size = part.length * Type.BYTES_PER_ELEMENT;
    if (!(offset + size <= bytes.length)) throw new RangeError('It ends too early.');
    const array = new Type(bytes.buffer as ArrayBuffer, bytes.byteOffset + offset, part.length);
    offset += size + (-size & 7);
    return array;
  });
}
