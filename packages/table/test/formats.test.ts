import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { InputError, Random } from '@forestep/core';
import h5wasm from 'h5wasm/node';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import writeXlsx from 'write-excel-file/node';
import { scratch } from '../../../test/support/files.js';
import { read } from './reading.js';

const DAYS = ['2020-01-13', '2020-02-01', '2020-03-02'];
const EXPECTED = { day: DAYS, site: ['a', 'b', 'a'], temp: ['-1.5', '', '20.25'] };
const RECORDS = DAYS.map((day, row) => ({
  day,
  site: EXPECTED.site[row],
  temp: row === 1 ? null : Number(EXPECTED.temp[row]),
}));

function parquet(codec) {
  const columnData = Object.keys(EXPECTED).map((name) => ({
    name,
    data: RECORDS.map((record) => (name === 'day' ? new Date(record.day) : record[name])),
  }));
  return Buffer.from(parquetWriteBuffer({ columnData, codec, rowGroupSize: 2, compressors: { GZIP: gzipSync } }));
}

function workbook() {
  const rows = RECORDS.map(({ day, site, temp }) => [
    { value: new Date(day), type: Date, format: 'yyyy-mm-dd' },
    site,
    temp,
  ]);
  return writeXlsx([
    { sheet: 'Notes', data: [['Read me'], ['first']] },
    { sheet: 'Data', data: [['A title'], [], Object.keys(EXPECTED), ...rows] },
  ]).toBuffer();
}

/** Two times by two members, packed into shorts with a fill value. */
const PACKED = [10, -32_000, 30, 40];
const UNPACKED = {
  time: ['2000-01-02T06:00:00Z', '2000-01-03T06:00:00Z'],
  't2m.1': ['105', '115'],
  't2m.2': ['', '120'],
};
const TIME_UNITS = 'hours since 2000-1-1 06:00:00';

async function netcdf4() {
  await h5wasm.ready;
  const path = scratch('four.nc');
  const file = new h5wasm.File(path, 'w');
  for (const [name, data] of [
    ['time', [24, 48]],
    ['member', [1, 2]],
  ])
    file.create_dataset({ name, data: Float64Array.from(data) }).make_scale(name);
  file.get('time').create_attribute('units', TIME_UNITS);
  const t2m = file.create_dataset({ name: 't2m', data: Int16Array.from(PACKED), shape: [2, 2] });
  for (const [axis, name] of ['time', 'member'].entries()) t2m.attach_scale(axis, `/${name}`);
  for (const [name, value] of Object.entries({ _FillValue: -32_000, scale_factor: 0.5, add_offset: 100 }))
    t2m.create_attribute(name, value);
  file.close();
  return readFileSync(path);
}

function classic(name = 't2m') {
  const numbers = (Type, ...values) => Buffer.from(Type.from(values).buffer)[`swap${8 * Type.BYTES_PER_ELEMENT}`]();
  const int = (...values) => numbers(Int32Array, ...values);
  const text = (value) =>
    Buffer.concat([int(Buffer.byteLength(value)), Buffer.from(value), Buffer.alloc(-Buffer.byteLength(value) & 3)]);
  const real = (name, value) => [text(name), int(6, 1), numbers(Float64Array, value)];
  const header = (start) =>
    Buffer.concat([
      ...[Buffer.from('CDF\x01'), int(0, 10, 2), text('time'), int(2), text('member'), int(2), int(0, 0, 11, 2)],
      ...[text('time'), int(1, 0, 12, 1), text('units'), int(2), text(`${TIME_UNITS}\0\0`), int(4, 8, start)],
      ...[
        text(name),
        int(2, 0, 1, 12, 3),
        ...real('_FillValue', -32_000),
        ...real('scale_factor', 0.5),
        ...real('add_offset', 100),
        int(3, 8, start + 8),
      ],
    ]);
  return Buffer.concat([header(header(0).length), int(24, 48), numbers(Int16Array, ...PACKED)]);
}

test.each(['UNCOMPRESSED', 'SNAPPY', 'GZIP'])('Parquet, %s', async (codec) =>
  expect(await read(parquet(codec))).toEqual(EXPECTED),
);

test('xlsx: the sheet with data, below its title', async () => {
  const bytes = await workbook();
  expect(await read(bytes)).toEqual(EXPECTED);
  expect(await read(bytes, { sheet: 'notes' })).toEqual({ 'Read me': ['first'] });
  await expect(read(bytes, { sheet: 'Other' })).rejects.toThrow(/It has "Notes" and "Data"/);
});

test('JSON Lines, packed or as one array, with late keys and lists', async () => {
  const jsonl = RECORDS.map((record) => JSON.stringify(record))
    .join('\r\n')
    .replace('null', 'NaN');
  for (const content of [jsonl, gzipSync(jsonl), JSON.stringify(RECORDS, null, 1)])
    expect(await read(content)).toEqual(EXPECTED);
  expect(await read('{"a":1}\n{"m":[2,3],"b":{"c":4}}\n')).toEqual({
    a: ['1', ''],
    'm.1': ['', '2'],
    'm.2': ['', '3'],
    'b.c': ['', '4'],
  });
  await expect(read(jsonl.slice(0, -5))).rejects.toThrow(/line 3: this is not valid JSON/);
});

test.each([classic, netcdf4])('NetCDF %#: members, fill values, scale, offset and times', async (make) => {
  const bytes = await make();
  expect(await read(bytes)).toEqual(UNPACKED);
  expect(await read(gzipSync(bytes), { spread: ['none'] })).toMatchObject({
    member: ['1', '2', '1', '2'],
    t2m: ['105', '', '115', '120'],
  });
});

test('classic NetCDF names are UTF-8', async () => {
  expect(Object.keys(await read(classic('höhe')))).toEqual(['time', 'höhe.1', 'höhe.2']);
});

test.each([() => parquet('SNAPPY'), workbook, classic, netcdf4])(
  'binary format %#: a cut file is refused, and a mutated one never crashes',
  async (make) => {
    const bytes = await make();
    await expect(read(bytes.subarray(0, bytes.length - 6))).rejects.toThrow(/truncated or damaged/);
    const random = new Random(1);
    for (let attempt = 0; attempt < 40; attempt++) {
      const mutated = Buffer.from(bytes);
      mutated[random.below(bytes.length)] = random.below(256);
      await read(mutated).catch((error) => expect(error).toBeInstanceOf(InputError));
    }
  },
);
