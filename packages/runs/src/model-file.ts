// A model file is gzip of one line of JSON, the header, followed by the encoded trees of each group in turn.
//
// gzip may consist of many members, which unpack as one stream. Here each group's part of the header and each group's
// trees are members of their own, so that one can be read and checked without the rest:
//
//   mark | header up to its groups | description | "," | description ... | "]}\n" | trees | trees ... | result | index
//
// The mark, the optional result and the index are comments of empty members, which other readers of gzip pass over. A
// file without the mark has no index, and is unpacked whole.
import { createHash } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import { distinct, InputError, parseStored, sum } from '@forestep/core';
import { describeKey } from '@forestep/table';
import * as z from 'zod';
import { keySchema } from './batch.js';
import {
  forestAt,
  listForests,
  mostUnpacked,
  type Packed,
  pack,
  packForest,
  readFooter,
  unpack,
  unpackText,
} from './forests.js';
import { headerSchema, type Model, type ModelGroup, modelGroupSchema } from './model.js';

/** Bytes that can be read at any place. */
export interface ByteSource {
  size: number;
  read(position: number, length: number): Uint8Array;
}

const COMMENT_HEAD = Buffer.from('1f8b08100000000000ff', 'hex');
const COMMENT_FOOT = Buffer.from('0003000000000000000000', 'hex');

/** Returns a gzip member without content. Its comment must not hold a zero byte, and JSON does not. */
function commentOnly(comment: string): Buffer {
  return Buffer.concat([COMMENT_HEAD, Buffer.from(comment), COMMENT_FOOT]);
}

const MARK = commentOnly('forestep model, with an index at its end');
const CLOSING = ']}\n';

/** The index's JSON is followed by its checksum and its length, in these many characters. */
const [CHECKSUM, LENGTH] = [16, 12];

const count = z.number().int().nonnegative();

const indexSchema = z.object({
  keys: z.array(keySchema).min(1),
  /** The names of each group's variables. */
  variables: z.array(z.array(z.string())),
  /** The levels of all groups' categories, each once. */
  levels: z.array(z.string()),
  /** Four numbers for the header's start, each description, and each group's trees: position, size, size unpacked, CRC. */
  members: z.array(count),
  /** The position and size of the result, as base64 of its gzip. */
  result: z.tuple([count, count]).optional(),
});

function checksum(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex').slice(0, CHECKSUM);
}

/** What is known of a group whose description has not been read. */
const unread = new WeakMap<ModelGroup, { names: string[]; read(): ModelGroup }>();
const levelsIn = new WeakMap<ModelGroup[], string[]>();
const results = new WeakMap<Model, () => string>();

/** Returns the names of each group's variables, without reading any description from the file. */
export function listVariables({ groups }: Pick<Model['header'], 'groups'>): string[][] {
  return groups.map((group) => unread.get(group)?.names ?? group.variables.map(({ name }) => name));
}

/** Returns the levels of all groups' categories, likewise. */
export function listLevels({ groups }: Pick<Model['header'], 'groups'>): string[] {
  return levelsIn.get(groups) ?? distinct(groups.flatMap(({ variables }) => variables.flatMap(({ levels }) => levels)));
}

/** Returns the same model, whose file will also hold the JSON of its result. Forecasting never reads that. */
export function withResult(model: Model, json: string): Model {
  const copy = { ...model };
  results.set(copy, () => json);
  return copy;
}

/** Returns the JSON that `withResult` gave the model, or the file that it came from. */
export function storedResult(model: Model): string | undefined {
  return results.get(model)?.();
}

/** Yields a model's file piece by piece, and so never holds more than one group's trees. */
export function* modelChunks(model: Model): Generator<Uint8Array> {
  const { groups, ...shared } = model.header;
  const members: number[] = [];
  let position = 0;
  function pass(bytes: Uint8Array): Uint8Array {
    position += bytes.length;
    return bytes;
  }
  function list(member: Uint8Array): Uint8Array {
    const footer = readFooter(member);
    members.push(position, member.length, footer.length, footer.checksum);
    return pass(member);
  }

  yield pass(MARK);
  yield list(pack(JSON.stringify({ ...shared, groups: [] }).slice(0, -']}'.length)));
  const comma = pack(',');
  for (const [index, group] of groups.entries()) {
    if (index > 0) yield pass(comma);
    yield list(pack(JSON.stringify(unread.get(group)?.read() ?? group)));
  }
  yield pass(pack(CLOSING));
  for (const group of groups.keys()) yield list(packForest(forestAt(model.forests, group)));

  const json = storedResult(model);
  const text = json === undefined ? undefined : Buffer.from(pack(json)).toString('base64');
  const result = text && [position + COMMENT_HEAD.length, text.length];
  if (text) yield commentOnly(text);
  const index = JSON.stringify({
    keys: groups.map(({ key }) => key),
    variables: listVariables({ groups }),
    levels: listLevels({ groups }),
    members,
    result,
  });
  yield commentOnly(index + checksum(index) + String(Buffer.byteLength(index)).padStart(LENGTH, '0'));
}

/** Returns a model's file as bytes, or undefined if it has more than `most`. */
export function packModel(model: Model, most = Number.POSITIVE_INFINITY): Uint8Array | undefined {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for (const chunk of modelChunks(model)) {
    size += chunk.length;
    if (size > most) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function readIndex({ size, read }: ByteSource, what: string): z.output<typeof indexSchema> {
  const end = Math.max(0, size - COMMENT_FOOT.length - CHECKSUM - LENGTH);
  const seal = Buffer.from(read(end, CHECKSUM + LENGTH)).toString('latin1');
  const length = Number(seal.slice(CHECKSUM));
  const json = Number.isInteger(length) && length > 0 && length < end ? read(end - length, length) : undefined;
  if (!json || checksum(json) !== seal.slice(0, CHECKSUM))
    throw new InputError(`${what} is damaged: its index is missing or wrong, as in a file that was cut short.`);
  const index = parseStored(indexSchema, Buffer.from(json).toString(), what);
  const { keys, variables, members } = index;
  if (variables.length !== keys.length || members.length !== 4 * (1 + 2 * keys.length))
    throw new InputError(`${what} is damaged: its index does not add up.`);
  return index;
}

/** Gives a group the fields of its description, in place of the accessors that stood for them. */
function describe(group: ModelGroup): Record<string, unknown> {
  const { key: _, ...described } = (unread.get(group) as { read(): ModelGroup }).read();
  unread.delete(group);
  for (const field of Object.keys(UNREAD_FIELDS)) Reflect.deleteProperty(group, field);
  return Object.assign(group, described);
}

const UNREAD_FIELDS: PropertyDescriptorMap = Object.fromEntries(
  Object.keys(modelGroupSchema.shape)
    .filter((field) => field !== 'key')
    .map((field) => [
      field,
      {
        configurable: true,
        enumerable: true,
        get(this: ModelGroup): unknown {
          return describe(this)[field];
        },
        set(this: ModelGroup, value: unknown): void {
          describe(this)[field] = value;
        },
      },
    ]),
);

function openIndexed(source: ByteSource, what: string): Model {
  const { keys, variables, levels, members, result } = readIndex(source, what);
  function findMember(place: number, group?: number): Packed {
    const [position, size, length, crc] = members.slice(4 * place, 4 * place + 4);
    const where = (): string => (group === undefined ? '' : describeKey(keys[group]));
    return {
      length,
      checksum: crc,
      read: () => source.read(position, size),
      describeDamage: () => `${what} is damaged${where() && ` in the group ${where()}`}: a checksum is wrong.`,
    };
  }
  const shared = parseStored(headerSchema.omit({ groups: true }), `${unpackText(findMember(0))}${CLOSING}`, what);
  const groups = keys.map((key, index) => {
    const group = Object.defineProperties({ key }, UNREAD_FIELDS) as ModelGroup;
    const read = (): ModelGroup => ({
      ...parseStored(modelGroupSchema, unpackText(findMember(1 + index, index)), what),
      key: group.key,
    });
    unread.set(group, { names: variables[index], read });
    return group;
  });
  levelsIn.set(groups, levels);
  const forests = keys.map((_, index) => findMember(1 + keys.length + index, index));
  // A sole group is always needed, so its damage shows at once.
  if (groups.length === 1) describe(groups[0]);
  const model = {
    header: { ...shared, groups },
    forests: groups.length === 1 ? [unpack(forests[0])] : listForests(forests),
  };
  if (result) results.set(model, () => readResult(Buffer.from(source.read(...result)), what));
  return model;
}

function readResult(base64: Buffer, what: string): string {
  try {
    const member = Buffer.from(base64.toString('latin1'), 'base64');
    return gunzipSync(member, { maxOutputLength: mostUnpacked(member.length) }).toString();
  } catch {
    throw new InputError(`${what} is damaged: the checksum of its result is wrong.`);
  }
}

function openWhole({ size, read }: ByteSource, what: string): Model {
  let bytes: Buffer;
  try {
    bytes = gunzipSync(read(0, size), { maxOutputLength: mostUnpacked(size) });
  } catch {
    throw new InputError(`${what} is damaged, or is not a model. "forestep select --out DIR" writes one.`);
  }
  let offset = bytes.indexOf('\n') + 1;
  const header = parseStored(headerSchema, bytes.toString('utf8', 0, offset), what);
  if (offset + sum(header.groups.map((group) => group.bytes)) !== bytes.length)
    throw new InputError(`${what} is damaged: its forests do not have the stated size.`);
  const forests = header.groups.map(({ bytes: length }) => {
    offset += length;
    return bytes.subarray(offset - length, offset);
  });
  return { header, forests };
}

/** Reads the index and the start of the header. The `source` must stay readable as long as the model is in use. */
export function openModel(source: ByteSource, name: string): Model {
  const open = MARK.equals(source.read(0, MARK.length)) ? openIndexed : openWhole;
  return open(source, `The model ${name}`);
}

export function sourceInMemory({ buffer, byteOffset, length: size }: Uint8Array): ByteSource {
  const bytes = Buffer.from(buffer, byteOffset, size);
  return { size, read: (position, length) => bytes.subarray(position, position + length) };
}

export function unpackModel(bytes: Uint8Array, name: string): Model {
  return openModel(sourceInMemory(bytes), name);
}

/** Reads every group, and throws at the first that is damaged. */
export function checkModel({ header, forests }: Model): void {
  for (const [index, group] of header.groups.entries()) {
    unread.get(group)?.read();
    const forest = forestAt(forests, index);
    if (!(forest instanceof Uint8Array)) unpack(forest);
  }
}
