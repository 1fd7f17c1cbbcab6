// Arrow, zip archives, and the types for times that Parquet shares with Arrow.
import { gzipSync } from 'node:zlib';
import { InputError, Random } from '@forestep/core';
import * as arrow from '@uwdata/flechette';
import { strToU8, zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import lz4 from 'lz4js';
import { expect, test } from 'vitest';
import writeExcel from 'write-excel-file/node';
import { read, tableOf, warningsOf } from './reading.js';

const { SECOND, MILLISECOND } = arrow.TimeUnit;
const COLUMNS = {
  time: [[new Date('2020-06-01T10:00Z'), null], arrow.timestamp(MILLISECOND, 'Europe/Berlin')],
  x: [[0.5, null], arrow.float64()],
  id: [[3n, 4n], arrow.int64()],
  code: [['07', '10'], arrow.dictionary(arrow.utf8())],
  lead: [[5400n, null], arrow.duration(SECOND)],
  clock: [[45_000, 0], arrow.timeSecond()],
  steps: [[[3600n, null], null], arrow.list(arrow.duration(SECOND))],
};
const CELLS = {
  time: ['2020-06-01T10:00:00Z', ''],
  x: ['0.5', ''],
  id: ['3', '4'],
  code: ['07', '10'],
  lead: ['1.5', ''],
  clock: ['12.5', '0'],
  'steps.1': ['1', ''],
  'steps.2': ['', ''],
};

function arrowBytes(options, columns = COLUMNS) {
  arrow.setCompressionCodec(arrow.CompressionType.LZ4_FRAME, { encode: (bytes) => lz4.compress(bytes) });
  const entries = Object.entries(columns).map(([name, [cells, type]]) => [name, arrow.columnFromArray(cells, type)]);
  return Buffer.from(arrow.tableToIPC(arrow.tableFromColumns(entries), options));
}

const TEXT = 'a;b\n1;2,5\n3;4\n';
const TABLE = { a: ['1', '3'], b: ['2.5', '4'] };
const zip = (files, level = 6) =>
  Buffer.from(
    zipSync(
      Object.fromEntries(
        Object.entries(files).map(([name, own]) => [name, typeof own === 'string' ? strToU8(own) : own]),
      ),
      { level },
    ),
  );

test.each(['file', 'stream'])('an Arrow %s keeps its types, and its durations become hours', async (format) => {
  const bytes = arrowBytes({ format });
  expect(await read(bytes)).toEqual(CELLS);
  expect(await read(gzipSync(bytes))).toEqual(CELLS);
  const { columns } = await tableOf(bytes);
  expect([columns[0].zone, columns[3].type, columns[6].units]).toEqual(['Europe/Berlin', 'category', 'hours']);
});

test('Feather is packed with LZ4', async () => {
  const cells = Array.from({ length: 20_000 }, (_, row) => row % 7);
  const bytes = arrowBytes({ format: 'file', codec: arrow.CompressionType.LZ4_FRAME }, { x: [cells, arrow.float64()] });
  expect(bytes.length).toBeLessThan(20_000);
  expect((await read(bytes)).x).toEqual(cells.map(String));
});

test("Parquet's times of day and lists of durations become hours, but not for an earlier model", async () => {
  const types = { clock: [[], arrow.timeMillisecond()], steps: [[], COLUMNS.steps[1]] };
  const bytes = Buffer.from(
    parquetWriteBuffer({
      columnData: [
        { name: 'clock', data: [45_000_000] },
        { name: 'steps', data: [[3600n, 9000n]] },
      ],
      schema: [
        { name: 'root', num_children: 2 },
        { name: 'clock', type: 'INT32', converted_type: 'TIME_MILLIS', repetition_type: 'OPTIONAL' },
        { name: 'steps', converted_type: 'LIST', num_children: 1, repetition_type: 'OPTIONAL' },
        { name: 'list', num_children: 1, repetition_type: 'REPEATED' },
        { name: 'element', type: 'INT64', repetition_type: 'OPTIONAL' },
      ],
      kvMetadata: [{ key: 'ARROW:schema', value: arrowBytes({ format: 'stream' }, types).toString('base64') }],
    }),
  );
  expect(await read(bytes)).toEqual({ clock: ['12.5'], 'steps.1': ['1'], 'steps.2': ['2.5'] });
  expect(await read(bytes, { edition: 2 })).toEqual({ clock: ['45000000'], 'steps.1': ['3600'], 'steps.2': ['9000'] });
});

test('a zip gives its one table, in any format, and passes over the papers beside it', async () => {
  const sheet = await writeExcel([
    ['a', 'b'],
    [1, 2.5],
    [3, 4],
  ]).toBuffer();
  for (const content of [TEXT, gzipSync(TEXT), '{"a":1,"b":2.5}\n{"a":3,"b":4}\n', sheet])
    for (const level of [0, 6])
      expect(await read(zip({ 'in/data': content, '__MACOSX/._data': '\0' }, level))).toEqual(TABLE);
  const table = await tableOf(zip({ 'README.txt': 'x', 'Metadaten_Geographie.txt': 'a;b', 'produkt.txt': TEXT }));
  expect(table.rows).toBe(2);
  expect(warningsOf(table)).toMatch(/holds 3 files, and "produkt.txt" is read/);
});

test('a zip of several tables names them, and --sheet picks one', async () => {
  const bytes = zip({ 'days/daily.csv': TEXT, 'hourly.arrow': arrowBytes({ format: 'file' }) });
  await expect(read(bytes)).rejects.toThrow(/several tables: "days\/daily.csv" and "hourly.arrow"/);
  expect(await read(bytes, { sheet: 'daily.csv', format: 'text' })).toEqual(TABLE);
  expect(await read(bytes, { sheet: 'hour*' })).toEqual(CELLS);
  await expect(read(bytes, { sheet: 'weekly' })).rejects.toThrow(/no single file "weekly". It holds "days/);
  await expect(read(zip({}))).rejects.toThrow(/without a table/);
});

test('a zip is refused if a cell was changed, if it has a password, or if it unpacks past the limit', async () => {
  const changed = zip({ a: TEXT }, 0);
  changed.write('7', changed.indexOf('2,5'));
  await expect(read(changed)).rejects.toThrow(/checksum is wrong/);
  const withDirectory = (change) => {
    const bytes = zip({ a: TEXT.repeat(50) });
    change(bytes.subarray(bytes.indexOf('PK\x01\x02')));
    return read(bytes);
  };
  await expect(withDirectory((entry) => entry.writeUInt16LE(1, 8))).rejects.toThrow(/has a password/);
  await expect(withDirectory((entry) => entry.writeUInt32LE(2e8, 24))).rejects.toThrow(/more than its limit/);
  await expect(withDirectory((entry) => entry.writeUInt32LE(20, 24))).rejects.toThrow(/damaged.*too many bytes/);
});

test.each([
  ['Arrow', () => arrowBytes({ format: 'file', codec: arrow.CompressionType.LZ4_FRAME })],
  ['zip', () => zip({ 'a.csv': TEXT })],
])('%s: a cut file is refused, and a mutated one never crashes', async (_, make) => {
  const bytes = make();
  await expect(read(bytes.subarray(0, bytes.length - 6))).rejects.toThrow(/truncated or damaged/);
  const random = new Random(1);
  for (let attempt = 0; attempt < 60; attempt++) {
    const mutated = Buffer.from(bytes);
    mutated[random.below(bytes.length)] = random.below(256);
    await read(mutated).catch((error) => expect(error).toBeInstanceOf(InputError));
  }
});
