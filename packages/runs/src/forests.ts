// A group's encoded trees are either in memory, or packed in a file and read when they are needed.
import { gunzipSync, gzipSync } from 'node:zlib';
import { InputError } from '@forestep/core';

/** One gzip member somewhere in a file. */
export interface Packed {
  /** Its size once it is unpacked. */
  length: number;
  /** Its CRC-32, as gzip computes it. */
  checksum: number;
  read(): Uint8Array;
  /** What to say if it is not what it was. */
  describeDamage(): string;
}

export type Forest = Uint8Array | Packed;

/** The lowest level trades a somewhat larger file for a much shorter wait after the last fit. */
export function pack(content: string | Uint8Array): Uint8Array {
  const member = gzipSync(content, { level: 1 });
  // This byte names the operating system, and would make the same model another file on Windows.
  member[9] = 3;
  return member;
}

/** A gzip member ends with the CRC-32 and the size of its content. */
export function readFooter(member: Uint8Array): Pick<Packed, 'length' | 'checksum'> {
  const view = new DataView(member.buffer, member.byteOffset + member.length - 8, 8);
  return { checksum: view.getUint32(0, true), length: view.getUint32(4, true) };
}

/** No model shrinks so much, so whatever does is refused before it fills the memory. */
export function mostUnpacked(packed: number): number {
  return Math.min(4e9, 1e8 + 300 * packed);
}

export function unpack(packed: Packed, member = packed.read()): Uint8Array {
  try {
    const { length, checksum } = readFooter(member);
    // The content must not lie in Node's pool of small buffers, which `structuredClone` copies once, at first sight.
    // gzip checks the content against the footer. The footer is checked here, since a file may have been overwritten.
    if (checksum === packed.checksum && length === packed.length && length <= mostUnpacked(member.length))
      return gunzipSync(member, { maxOutputLength: length, chunkSize: Math.max(Buffer.poolSize, length + 1) });
  } catch {
    // zlib's own words would tell the user nothing.
  }
  throw new InputError(packed.describeDamage());
}

export function unpackText(packed: Packed): string {
  return new TextDecoder().decode(unpack(packed));
}

/** Returns a forest as a gzip member. One that is packed already is checked, and not packed again. */
export function packForest(forest: Forest): Uint8Array {
  if (forest instanceof Uint8Array) return pack(forest);
  const member = forest.read();
  unpack(forest, member);
  return member;
}

const sources = new WeakMap<object, Packed>();

/** Returns an ordinary array, except that reading a packed forest's place unpacks it, each time anew. */
export function listForests(forests: Forest[]): Uint8Array[] {
  const list: Uint8Array[] = [];
  for (const [group, forest] of forests.entries()) {
    if (forest instanceof Uint8Array) {
      list[group] = forest;
      continue;
    }
    const get = (): Uint8Array => unpack(forest);
    const set = (value: Uint8Array): unknown => Object.defineProperty(list, group, { value, writable: true });
    sources.set(get, forest);
    Object.defineProperty(list, group, { get, set, configurable: true, enumerable: true });
  }
  return list;
}

/** Returns a group's forest as it is held, without reading it. */
export function forestAt(forests: Uint8Array[], group: number): Forest {
  const get = Object.getOwnPropertyDescriptor(forests, group)?.get;
  return (get && sources.get(get)) ?? forests[group];
}
