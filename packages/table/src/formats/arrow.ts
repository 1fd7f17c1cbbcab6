// Arrow's IPC files, which are also called Feather, and its streams.
import { byteSize, counted, InputError } from '@forestep/core';
import {
  CompressionType,
  type DataType,
  Endianness,
  setCompressionCodec,
  type Table,
  Type,
  tableFromIPC,
} from '@uwdata/flechette';
import { decompressZstd } from 'hyparquet-compressors';
import lz4 from 'lz4js';
import type { Collector } from '../collector.js';
import { isEdition } from '../editions.js';
import { LIMITS } from '../limits.js';
import { availableMemory } from '../machine.js';
import type { ReadRequest } from '../options.js';
import { checkUnpackedSize, type Source, wholeFile } from '../source.js';
import { checkBatch, checkMessages } from './arrow-checks.js';
import { durationPerHour, isDictionary, memberType, zoneOf } from './arrow-schema.js';
import { beginFields, type Field, fromCount, inHours, PER_HOUR, spreadField } from './fields.js';
import { readFrameNotes } from './pandas.js';

const LZ4_MAGIC = 0x184d_2204;

/** The library unpacks every buffer at once, so each is counted before it gets its memory. */
function decodeTable(name: string, bytes: Buffer, request: ReadRequest): Table {
  // Typed arrays need their bytes aligned, which a slice of Node's shared pool may not be.
  const checked = checkMessages(bytes.byteOffset % 8 ? Buffer.from(new Uint8Array(bytes).buffer) : bytes);
  let unpacked = 0;
  const makeCodec = (unpack: (packed: Uint8Array, into: Uint8Array) => number) => ({
    encode: (plain: Uint8Array): Uint8Array => plain,
    decode(packed: Uint8Array, size: number): Uint8Array {
      unpacked += size;
      checkUnpackedSize(name, bytes.length, unpacked);
      if (unpacked > availableMemory() / 2)
        throw new InputError(
          `${name} unpacks to more than half of this machine's ${byteSize(availableMemory())} of memory. Save it as Parquet, which is read as a stream.`,
        );
      const plain = new Uint8Array(size);
      if (unpack(packed, plain) !== size) throw new Error('a buffer does not have its stated size');
      return plain;
    },
  });
  setCompressionCodec(CompressionType.LZ4_FRAME, makeCodec(unpackLz4));
  setCompressionCodec(
    CompressionType.ZSTD,
    makeCodec((packed, into) => decompressZstd(packed, into).length),
  );
  return tableFromIPC(checked, { useBigInt: true, useDate: true, useDecimalInt: isEdition(4, request) });
}

/** The library's own walk through a frame looks for each block's checksum on the wrong side, and trusts its size. */
function unpackLz4(frame: Uint8Array, into: Uint8Array): number {
  const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
  if (view.getUint32(0, true) !== LZ4_MAGIC) throw new Error('a buffer is not LZ4');
  const [hasSize, hasSums] = [0x8, 0x10].map((flag) => (frame[4] & flag) !== 0);
  let filled = 0;
  for (let at = hasSize ? 15 : 7, size = 0; view.getUint32(at, true) !== 0; at += size + (hasSums ? 8 : 4)) {
    size = view.getUint32(at, true) & 0x7fff_ffff;
    const [block, isPlain] = [frame.subarray(at + 4, at + 4 + size), view.getInt32(at, true) < 0];
    if (isPlain) into.set(block, filled);
    filled = isPlain ? filled + size : lz4.decompressBlock(block, into, 0, block.length, filled);
  }
  return filled;
}

/** Names the first type in a column that is not read. */
function findUnread(type: DataType): string | undefined {
  if (type.typeId === Type.Interval) return 'INTERVAL';
  if (type.typeId === Type.FixedSizeBinary) return `${8 * type.stride}-bit binary`;
  if (type.typeId === Type.Dictionary) return findUnread(type.dictionary);
  return 'children' in type ? type.children.map((child) => findUnread(child.type)).find(Boolean) : undefined;
}

/** A decimal is divided as it is in Parquet. The library's own way misses the nearest number. */
function convertCells(given: DataType, request: ReadRequest): Pick<Field, 'units' | 'read'> {
  const type = given.typeId === Type.Dictionary && isEdition(4, request) ? given.dictionary : given;
  if (type.typeId === Type.Decimal && isEdition(4, request))
    return { read: fromCount((count) => count / 10 ** type.scale) };
  return inHours(type.typeId === Type.Time ? PER_HOUR[type.unit] : durationPerHour(type));
}

export async function readArrow(source: Source, collector: Collector): Promise<void> {
  const { request } = collector;
  const table = decodeTable(source.name, await wholeFile(source), request);
  const { numRows: rows, schema } = table;
  if (schema.fields.length === 0) throw new Error('it has no columns');
  if (schema.endianness === Endianness.Big)
    throw new InputError(`${source.name} is big-endian Arrow, which forestep does not read. Save it as Parquet.`);
  if (rows > LIMITS.rows)
    throw new InputError(`${source.name} has more than the limit of ${counted(LIMITS.rows, 'row')}.`);
  const file = { names: schema.fields.map(({ name }) => name), rows };
  const frame = readFrameNotes(schema.metadata?.get('pandas'), file, request);
  const stored = schema.fields.flatMap(({ name, type }, index) => {
    const [column, member, noted] = [table.getChildAt(index), memberType(type), frame.columns.get(name)];
    const lacking = isEdition(4, request) && findUnread(type);
    if (lacking) collector.unread.set(noted?.name ?? name, lacking);
    if (lacking) return [];
    if (column.length !== rows) throw new Error(`column ${name} lacks rows`);
    for (const batch of column.data) checkBatch(batch);
    let members = 0;
    if (member) for (const list of column) members = Math.max(members, (list as unknown[] | null)?.length ?? 0);
    const isCategory = isEdition(4, request) && isDictionary(type);
    if (!isCategory && type.typeId === Type.Dictionary && 'offsets' in type.dictionary)
      collector.declaredCategories.push(name);
    const field = { name, zone: zoneOf(type), isCategory, ...noted, ...convertCells(member ?? type, request) };
    return spreadField(field, members).map((own) => ({ ...own, cells: column as Iterable<unknown> }));
  });
  const fields = [...stored, ...frame.ranges.map((own) => ({ ...own, cells: new Uint8Array(rows) }))];
  const slots = beginFields(collector, fields);
  collector.reserve(rows);
  for (const { position, builder } of slots) {
    request.signal?.throwIfAborted();
    const { cells, read } = fields[position];
    collector.position = 0;
    for (const cell of cells) {
      const row = collector.position++;
      builder.setTyped(collector.rows + row, read ? read(cell, row) : cell);
    }
  }
  collector.rows += rows;
}
