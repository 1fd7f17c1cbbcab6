// Arrow's IPC files, which are also called Feather, and its streams.
import { byteSize, counted, InputError } from '@forestep/core';
import { CompressionType, Endianness, setCompressionCodec, type Table, Type, tableFromIPC } from '@uwdata/flechette';
import { decompressZstd } from 'hyparquet-compressors';
import lz4 from 'lz4js';
import type { Collector } from '../collector.js';
import { LIMITS } from '../limits.js';
import { availableMemory } from '../machine.js';
import { checkUnpackedSize, type Source, wholeFile } from '../source.js';
import { checkBatch, checkMessages } from './arrow-checks.js';
import { durationPerHour, memberType, zoneOf } from './arrow-schema.js';
import { listFields, PER_HOUR } from './fields.js';

/** The library unpacks every buffer at once, so each is counted before it gets its memory. */
function decodeTable(name: string, bytes: Buffer): Table {
  checkMessages(bytes);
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
  // Typed arrays need their bytes aligned, which a slice of Node's shared pool may not be.
  return tableFromIPC(bytes.byteOffset % 8 ? new Uint8Array(bytes) : bytes, { useBigInt: true, useDate: true });
}

/** The library trusts the sizes of a frame's blocks, and would walk gigabytes past the end of a damaged one. */
function unpackLz4(frame: Uint8Array, into: Uint8Array): number {
  const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
  const [hasSize, hasSums] = [0x8, 0x10].map((flag) => (frame[4] & flag) !== 0);
  if (hasSums) throw new Error('its LZ4 blocks have checksums');
  for (let at = hasSize ? 15 : 7; view.getUint32(at, true) !== 0; ) at += 4 + (view.getUint32(at, true) & 0x7fff_ffff);
  return lz4.decompressFrame(frame, into);
}

export async function readArrow(source: Source, collector: Collector): Promise<void> {
  const table = decodeTable(source.name, await wholeFile(source));
  const { numRows: rows, schema } = table;
  if (schema.fields.length === 0) throw new Error('it has no columns');
  if (schema.endianness === Endianness.Big)
    throw new InputError(`${source.name} is big-endian Arrow, which forestep does not read. Save it as Parquet.`);
  if (rows > LIMITS.rows)
    throw new InputError(`${source.name} has more than the limit of ${counted(LIMITS.rows, 'row')}.`);
  const fields = schema.fields.flatMap(({ name, type }, index) => {
    const [column, member] = [table.getChildAt(index), memberType(type)];
    if (column.length !== rows) throw new Error(`column ${name} lacks rows`);
    for (const batch of column.data) checkBatch(batch);
    let members = 0;
    if (member) for (const list of column) members = Math.max(members, (list as unknown[] | null)?.length ?? 0);
    const plain = member ?? type;
    const perHour = plain.typeId === Type.Time ? PER_HOUR[plain.unit] : durationPerHour(plain);
    const zone = zoneOf(type);
    if (zone) collector.zones.set(name, zone);
    // A factor of R, or a categorical of pandas, is a category even where its levels look like numbers.
    if (type.typeId === Type.Dictionary && 'offsets' in type.dictionary) collector.declaredCategories.push(name);
    return listFields(name, members, perHour).map((field) => ({ ...field, column }));
  });
  const slots = collector.begin(
    fields.map(({ name }) => name),
    true,
    fields.map(({ units }) => units),
  );
  collector.unit = 'row';
  collector.reserve(rows);
  for (const { position, builder } of slots) {
    collector.request.signal?.throwIfAborted();
    const { column, read } = fields[position];
    collector.position = 0;
    for (const cell of column) builder.setTyped(collector.rows + collector.position++, read ? read(cell) : cell);
  }
  collector.rows += rows;
}
