// Arrow has no checksums, and its library trusts every length, so one damaged byte could exhaust memory. These checks
// throw where a length or an offset points outside the file.
import { type Batch, Type } from '@uwdata/flechette';
import { LIMITS } from '../limits.js';

const MAGIC = 'ARROW1';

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

  check(table: number, kind: string): void {
    const { bytes } = this;
    if (++this.visits > bytes.length) throw new Error('its description runs in circles');
    if (kind === 'field' && bytes[this.locate(table, 2) || -1] === Type.Union)
      this.check(this.follow(this.locate(table, 3)), 'union');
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
  if (header === 'dictionary') checkDictionary(message, message.follow(message.locate(root, 2)));
  const body = message.locate(root, 3);
  const end = start + size + (body && Number(bytes.readBigUInt64LE(body)));
  if (end > file.length) throw new Error('it ends inside a batch of rows');
  return end;
}

/** Checks the description of a file or a stream, before the library reads it. */
export function checkMessages(file: Buffer): void {
  if (file.toString('latin1', 0, MAGIC.length) !== MAGIC) {
    for (let offset = 0; offset < file.length; ) offset = checkMessage(file, offset);
    return;
  }
  const end = file.length - MAGIC.length - 4;
  if (file.toString('latin1', end + 4) !== MAGIC) throw new Error('it lacks its footer');
  const footer = new Metadata(file.subarray(end - file.readUInt32LE(end), end));
  footer.check(footer.root, 'footer');
  for (const at of [2, 3].map((slot) => footer.locate(footer.root, slot)).filter(Boolean)) {
    const start = footer.follow(at);
    for (let block = 0; block < footer.bytes.readUInt32LE(start); block++)
      checkMessage(file, Number(footer.bytes.readBigUInt64LE(start + 4 + 24 * block)));
  }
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
