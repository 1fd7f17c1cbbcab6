// Arrow has no checksums, and its library trusts every length, so one damaged byte could exhaust memory. These checks
// throw where a length or an offset points outside the file. They also give the library a file in a form that it takes.
import { range } from '@forestep/core';
import { type Batch, Type } from '@uwdata/flechette';
import { LIMITS } from '../limits.js';

const MAGIC = 'ARROW1';
/** A file begins with those letters, padded to this length. */
const START = 8;

/** What a FlatBuffer table holds in its slots: a table, a vector of tables, or a vector of items of so many bytes. */
type Shape = Record<number, string | [string] | number>;

const SHAPES: Record<string, Shape> = {
  footer: { 1: 'schema', 2: 24, 3: 24, 4: ['pair'] },
  message: { 4: ['pair'] },
  schema: { 1: ['field'], 2: ['pair'] },
  field: { 0: 1, 5: ['field'], 6: ['pair'] },
  union: { 1: 4 },
  dictionary: { 1: 'batch' },
  batch: { 1: 16, 2: 16, 4: 8 },
  pair: { 0: 1, 1: 1 },
};
const HEADERS = [undefined, 'schema', 'dictionary', 'batch'];

class Metadata {
  readonly root: number;
  /** Tables may share their parts, so a small file could take for ever without this count. */
  private visits = 0;
  /** The fields whose type the library refuses, each with the bytes of a cell. */
  private readonly oddFields: [field: number, width: number][] = [];

  constructor(readonly bytes: Buffer) {
    this.root = this.follow(0);
  }

  follow(at: number): number {
    return at + this.bytes.readUInt32LE(at);
  }

  /** Returns the position of a table's slot, or 0 if the slot has its default. */
  locate(table: number, slot: number): number {
    const { bytes } = this;
    const layout = table - bytes.readInt32LE(table);
    const offset = 4 + 2 * slot < bytes.readUInt16LE(layout) ? bytes.readUInt16LE(layout + 4 + 2 * slot) : 0;
    return offset && table + offset;
  }

  /** One such field would cost the whole file. Its cells lie as bare bytes would, and so it is called that. */
  renameOddFields(): void {
    for (const [field, width] of this.oddFields) {
      this.bytes[this.locate(field, 2)] = Type.FixedSizeBinary;
      this.bytes.writeInt32LE(width, this.locate(this.follow(this.locate(field, 3)), 0));
    }
  }

  /** Notes polars' integers of 128 bits, and decimals that count tens or hundreds. */
  private noteIfOdd(field: number, type: number): void {
    const read = (slot: number, usual: number): number => {
      const at = this.locate(this.follow(this.locate(field, 3)), slot);
      return at ? this.bytes.readInt32LE(at) : usual;
    };
    if (type === Type.Int && read(0, 0) === 128) this.oddFields.push([field, 16]);
    if (type === Type.Decimal && read(1, 0) < 0) this.oddFields.push([field, read(2, 128) / 8]);
  }

  check(table: number, kind: string): void {
    const { bytes } = this;
    if (++this.visits > bytes.length) throw new Error('its description runs in circles');
    const type = kind === 'field' && bytes[this.locate(table, 2) || -1];
    if (type === Type.Union) this.check(this.follow(this.locate(table, 3)), 'union');
    if (type) this.noteIfOdd(table, type);
    for (const [slot, content] of Object.entries(SHAPES[kind])) {
      const at = this.locate(table, Number(slot));
      if (at === 0) continue;
      const start = this.follow(at);
      if (typeof content === 'string') {
        this.check(start, content);
        continue;
      }
      const end = start + 4 + bytes.readUInt32LE(start) * (typeof content === 'number' ? content : 4);
      if (end > bytes.length) throw new Error('a list in its description is too long');
      if (typeof content !== 'number')
        for (let item = start + 4; item < end; item += 4) this.check(this.follow(item), content[0]);
    }
  }
}

/** The library makes every level of a dictionary as soon as it reads one. */
function checkDictionary(message: Metadata, dictionary: number): void {
  const batch = message.follow(message.locate(dictionary, 1));
  const levels = message.bytes.readBigUInt64LE(message.follow(message.locate(batch, 1)) + 4);
  const stated = message.locate(batch, 0);
  if (levels !== (stated ? message.bytes.readBigUInt64LE(stated) : 0n) || levels > LIMITS.distinctCells)
    throw new Error('a dictionary has too many levels');
}

/** Returns where the next message starts, or the file's length after the last. */
function checkMessage(file: Buffer, offset: number): number {
  const start = offset + (file.readInt32LE(offset) === -1 ? 8 : 4);
  const size = file.readUInt32LE(start - 4);
  if (size === 0) return file.length;
  const message = new Metadata(file.subarray(start, start + size));
  const { root, bytes } = message;
  message.check(root, 'message');
  const header = HEADERS[bytes[message.locate(root, 1) || -1]];
  if (!header) throw new Error('it holds something other than a table');
  message.check(message.follow(message.locate(root, 2)), header);
  message.renameOddFields();
  if (header === 'dictionary') checkDictionary(message, message.follow(message.locate(root, 2)));
  const body = message.locate(root, 3);
  const end = start + size + (body && Number(bytes.readBigUInt64LE(body)));
  if (end > file.length) throw new Error('it ends inside a batch of rows');
  return end;
}

/** Checks the description of a file or a stream, and returns what the library is to read. */
export function checkMessages(file: Buffer): Buffer {
  if (file.toString('latin1', 0, MAGIC.length) !== MAGIC) {
    for (let offset = 0; offset < file.length; ) offset = checkMessage(file, offset);
    return file;
  }
  const end = file.length - MAGIC.length - 4;
  if (file.toString('latin1', end + 4) !== MAGIC) throw new Error('it lacks its footer');
  const footer = new Metadata(file.subarray(end - file.readUInt32LE(end), end));
  footer.check(footer.root, 'footer');
  footer.renameOddFields();
  const [dictionaries, batches] = [2, 3].map((slot) => {
    const at = footer.locate(footer.root, slot);
    const start = at && footer.follow(at);
    return range(at && footer.bytes.readUInt32LE(start)).map((block) => {
      const entry = start + 4 + 24 * block;
      const offset = Number(footer.bytes.readBigUInt64LE(entry));
      return { entry, offset, bytes: file.subarray(offset, checkMessage(file, offset)) };
    });
  });
  // polars puts its dictionaries last, as a file may. The library needs them first.
  if (!dictionaries.some(({ offset }) => offset > batches[0]?.offset)) return file;
  const blocks = [...dictionaries, ...batches];
  let offset = START;
  for (const { entry, bytes } of blocks) {
    footer.bytes.writeBigUInt64LE(BigInt(offset), entry);
    offset += bytes.length;
  }
  if (offset > file.length) throw new Error('its batches overlap');
  return Buffer.concat([
    file.subarray(0, START),
    ...blocks.map(({ bytes }) => bytes),
    footer.bytes,
    file.subarray(end),
  ]);
}

/** Checks that a column's batch has the values that its length and offsets promise. */
export function checkBatch(given: Batch<unknown>): void {
  const { type, length, offsets, sizes, values, children } = (given as { source?: Batch<unknown> }).source ?? given;
  for (const child of children ?? []) checkBatch(child);
  const room = children?.[0]?.length ?? values?.length ?? 0;
  let needed = 0;
  if (offsets && type.typeId !== Type.Union) {
    for (let row = 0; row < length; row++) {
      const start = Number(offsets[row]);
      const end = sizes ? start + Number(sizes[row]) : Number(offsets[row + 1]);
      if (!(start >= 0 && end >= start)) throw new Error('its offsets are out of order');
      needed = Math.max(needed, end);
    }
  } else if ('stride' in type) needed = length * Math.abs(type.stride);
  else if (values) needed = type.typeId === Type.Bool ? length / 8 : length;
  if (needed > room) throw new Error('a column lacks values');
}
