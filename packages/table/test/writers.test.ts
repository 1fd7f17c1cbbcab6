// Valid files that the reading libraries, left to themselves, misread or refuse.
import { readFileSync } from 'node:fs';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import h5wasm from 'h5wasm/node';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test, vi } from 'vitest';
import writeXlsx from 'write-excel-file/node';
import { scratch } from '../../../test/support/files.js';
import { read, tableOf } from './reading.js';

describe('xlsx', () => {
  const data = (name) => [
    [name, 'b'],
    [1, 2],
    [3, 4],
  ];

  /** A workbook of two sheets, with the XML of some parts changed. */
  async function edited(changes) {
    const parts = unzipSync(
      await writeXlsx([
        { sheet: 'First', data: data('a') },
        { sheet: 'Second', data: data('z') },
      ]).toBuffer(),
    );
    for (const [path, change] of Object.entries(changes)) {
      const changed = change(strFromU8(parts[path]));
      expect(changed).not.toBe(strFromU8(parts[path]));
      parts[path] = strToU8(changed);
    }
    return zipSync(parts);
  }
  const firstSheet = (change) => edited({ 'xl/worksheets/sheet1.xml': change });
  const withCells = (...cells) =>
    firstSheet((xml) => xml.replace(/<c r="B([23])".*?<\/c>/g, (_, row) => `<c r="B${row}"${cells[row - 2]}</c>`));

  test("ISO dates do not depend on the machine's time zone", async ({ onTestFinished }) => {
    vi.stubEnv('TZ', 'America/New_York');
    onTestFinished(() => vi.unstubAllEnvs());
    const bytes = await withCells(' t="d"><v>2020-01-13T00:00:00</v>', ' t="d"><v>2020-01-14T06:00:00</v>');
    expect((await read(bytes)).b).toEqual(['2020-01-13', '2020-01-14T06:00:00Z']);
  });

  test('NaN is missing', async () => {
    expect((await read(await withCells(' t="n"><v>NaN</v>', '><v>4</v>'))).b).toEqual(['', '4']);
  });

  test('a formula without a result is warned of', async () => {
    expect((await tableOf(await withCells('><f>A2</f><v/>', '><v>4</v>'))).warnings.join()).toContain('formulas');
    expect((await tableOf(await withCells('><f>A2</f><v>1</v>', '><v>4</v>'))).warnings.join()).not.toContain(
      'formulas',
    );
  });

  test('cells need no address', async () => {
    expect(await read(await firstSheet((xml) => xml.replace(/ r="\w+"/g, '')))).toEqual({
      a: ['1', '3'],
      b: ['2', '4'],
    });
  });

  test.each([
    ['hidden sheet', 'xl/workbook.xml', (xml) => xml.replace('name="First"', 'name="First" state="hidden"')],
    [
      'chart',
      'xl/_rels/workbook.xml.rels',
      (xml) => xml.replace('relationships/worksheet', 'relationships/chartsheet'),
    ],
  ])('a %s is passed over', async (_, path, change) => {
    expect(Object.keys(await read(await edited({ [path]: change })))).toEqual(['z', 'b']);
  });

  test('durations are hours', async () => {
    const lead = (days) => [{ value: days, format: '[h]:mm' }, 1];
    const bytes = await writeXlsx([['lead', 'y'], lead(0.25), lead(2)]).toBuffer();
    expect((await read(bytes)).lead).toEqual(['6', '48']);
  });
});

describe('NetCDF 4', () => {
  /** Three times at two sites, and whatever `add` puts beside them. */
  async function netcdf(add) {
    await h5wasm.ready;
    const path = scratch('four.nc');
    const file = new h5wasm.File(path, 'w');
    file.create_dataset({ name: 'step', data: Int32Array.of(1, 2, 3) }).make_scale('step');
    file.create_dataset({ name: 'site', data: Int32Array.of(7, 8) }).make_scale('site');
    const variable = (name, data) => {
      const dataset = file.create_dataset({ name, data, shape: [2, data.length / 2] });
      for (const [axis, scale] of ['/site', '/step'].entries()) dataset.attach_scale(axis, scale);
      return dataset;
    };
    add(variable, file);
    file.close();
    return readFileSync(path);
  }

  test('a variable that lags along an unlimited dimension is missing from there on', async () => {
    const bytes = await netcdf((variable) => variable('obs', Float32Array.of(1, 2, 3, 4)));
    expect(await read(bytes)).toMatchObject({ site: [...'777888'], obs: ['1', '2', '', '3', '4', ''] });
  });

  test('values outside the valid range, and a 32-bit --missing, are missing', async () => {
    const bytes = await netcdf((variable) => {
      variable('a', Float32Array.of(0, 1e20, 100, -1, 5, 6)).create_attribute('valid_range', Float64Array.of(0, 100));
      variable('_nc4_non_coord_b', Float32Array.of(1, 2, 3, 4, 5, -77.7));
    });
    expect(await read(bytes, { missing: ['-77.7'] })).toMatchObject({
      a: ['0', '', '100', '', '5', '6'],
      b: [...'12345', ''],
    });
    expect((await tableOf(bytes)).warnings.join()).toContain('"a" has 2 values outside its valid range');
  });

  test('a variable of records is left out by name', async () => {
    const bytes = await netcdf((_, file) =>
      file.create_dataset({ name: 'pairs', data: new Map([['x', Float32Array.of(1, 2, 3)]]) }),
    );
    expect((await tableOf(bytes)).warnings.join()).toContain('"pairs" left out');
  });
});

test('Parquet decimals and dates need only their newer annotation', async () => {
  const schema = [
    { name: 'root', num_children: 2 },
    {
      name: 'rain',
      type: 'INT32',
      repetition_type: 'REQUIRED',
      logical_type: { type: 'DECIMAL', scale: 1, precision: 5 },
    },
    { name: 'when', type: 'INT32', repetition_type: 'REQUIRED', logical_type: { type: 'DATE' } },
  ];
  const columnData = [
    { name: 'rain', data: [15, 3] },
    { name: 'when', data: [0, 366] },
  ];
  expect(await read(Buffer.from(parquetWriteBuffer({ schema, columnData })))).toEqual({
    rain: ['1.5', '0.3'],
    when: ['1970-01-01', '1971-01-02'],
  });
});
