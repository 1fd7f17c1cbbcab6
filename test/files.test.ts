// Real files, as their publishers saved them.
import { readFileSync } from 'node:fs';
import { inspect, select } from 'forestep';
import { expect, test } from 'vitest';
import { fileWith } from './support/files.js';
import { cli, cliJson } from './support/processes.js';
import { describeShared, shared } from './support/shared.js';

const QUICK = { trees: 10, maxSteps: 1, shadows: 0, maxSample: 500, scoreRows: 1000, threads: 1 };

describeShared('real files', () => {
  // The cell's position and the pattern of a data line let the test read the target by itself.
  test.each([
    [
      'etmgeg_269_last800.txt',
      { target: 'tx', time: 'YYYYMMDD' },
      /^ +269,/,
      ',',
      14,
      { YYYYMMDD: 'date', TX: 'number' },
    ],
    [
      'produkt_klima_tag_00403_2020_2023.txt',
      { target: 'TXK', time: 'MESS_DATUM' },
      /^ +403;/,
      ';',
      15,
      { MESS_DATUM: 'date', FX: 'number', eor: 'category' },
    ],
    [
      'noaa_ghcnd_sitka_2018.csv',
      { target: 'TMAX', time: 'DATE' },
      /^"USW/,
      /,(?! )/,
      8,
      { NAME: 'category', DATE: 'date', PGTM: 'number' },
    ],
    ['auto-mpg.data', { target: 'V4' }, /^\d/, /\s+/, 3, { V1: 'number', V9: 'text' }],
    ['verif_raw.txt', { target: 'obs', time: 'date' }, /^\d/, ' ', 6, { date: 'date', fcst: 'number' }],
    ['winequality-red.csv', { target: 'quality' }, /^\d/, ';', 11, { 'fixed acidity': 'number' }],
  ])('%s', async (name, options, isData, separator, position, types) => {
    const file = shared(`files/${name}`);
    const cells = readFileSync(file, 'latin1')
      .split('\n')
      .filter((line) => isData.test(line))
      .map((line) => line.split(separator)[position]);
    const values = cells.map((cell) => Number.parseFloat(cell.replaceAll('"', ''))).filter((value) => value > -999);
    const { rows, columns } = await inspect(file);
    expect(rows).toBe(cells.length);
    expect(columns[position]).toMatchObject({
      min: Math.min(...values),
      max: Math.max(...values),
      missing: cells.length - values.length,
    });
    expect(Object.fromEntries(columns.map(({ name, type }) => [name, type]))).toMatchObject(types);
    expect((await select(file, { ...options, ...QUICK })).rows.used).toBe(values.length);
  });

  test('the spreadsheet copy of seoul.csv gives the same result', async () => {
    const options = { target: 'Next_Tmax', minus: 'LDAPS_Tmax_lapse', exclude: 'Next_Tmin', time: 'Date', ...QUICK };
    expect(await select(shared('files/seoul-semicolon.csv'), options)).toEqual(
      await select(shared('data/seoul.csv'), options),
    );
  });

  test("verif's NetCDF file holds what its text file does", async () => {
    const [text, binary] = await Promise.all(
      ['verif_raw.txt', 'verif_T_raw_0.nc'].map((name) => inspect(shared(`files/${name}`))),
    );
    const column = ({ columns }, name) => columns.find((column) => column.name.toLowerCase() === name);
    expect(binary.rows).toBe(text.rows);
    expect(column(binary, 'date').max).toBe(column(text, 'date').max);
    for (const end of ['min', 'max']) expect(column(binary, 'obs')[end]).toBeCloseTo(column(text, 'obs')[end], 1.9);
  });

  test.each([
    ['verif_raw.nc', 'obs', 89 * 6 * 147],
    ['verif_T_raw_0.nc', 'obs', 61 * 25],
    ['efts_Upper_Murray_sample_ensemble_rain_fcast.nc', 'rain_fcast_ens.2', 2 * 3 * 231],
    ['byte_stream_split.zstd.parquet', 'f64', 300],
  ])('%s runs through select', async (name, target, all) => {
    const { rows } = await select(shared(`files/${name}`), { target, ...QUICK });
    expect(rows.used + rows.dropped).toBe(all);
  });

  test.each([
    ['alltypes_plain.parquet', 8],
    ['alltypes_plain.snappy.parquet', 2],
  ])('%s', async (name, rows) => {
    const inspection = await inspect(shared(`files/${name}`));
    expect([inspection.rows, inspection.columns.at(-1).type, inspection.columns[5].max]).toEqual([rows, 'date', 10]);
  });
});

test("dates do not depend on the machine's time zone", async () => {
  const file = fileWith('day,x\n13 Jan 2020,1\n2020-06-01 12:00,2\n');
  const { columns } = await cliJson(['inspect', file], { env: { TZ: 'Pacific/Auckland' } });
  expect(columns[0]).toMatchObject({ min: '2020-01-13', max: '2020-06-01T12:00:00Z' });
});

test('control characters in names do not reach the terminal', async () => {
  const file = fileWith('a\x1b[2J,b\x9b\n1,x\x07\n');
  for (const args of [
    ['inspect', file],
    ['inspect', file, '--json'],
    ['select', file, '--target', 'nothing-like-it'],
  ]) {
    const { stdout, stderr } = await cli(args);
    expect(stdout + stderr).toContain('a\\u001b');
    expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n]/u);
  }
});
