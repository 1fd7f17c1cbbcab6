// Tables as other tools write them, through the library.
import { range } from '@forestep/core';
import { readTable } from '@forestep/table';
import { inspect, predict, select } from 'forestep';
import { describe, expect, test } from 'vitest';
import { withCluster } from './support/cluster.js';
import { folderOf, HUGE_ROWS, parquetBytes, pickRows, sparseTable } from './support/parquet.js';
import { describeShared, shared } from './support/shared.js';

describe("a huge folder of pandas' files, of which the later ones add columns", () => {
  const half = HUGE_ROWS / 2;
  const { a, ...table } = sparseTable(({ y }, random, row) => {
    const [code, sensor] = [10 * random.below(3), random.normal()];
    const response = y + 3 * Number(code === 10) + (row >= half ? 3 * sensor : 0);
    return { code, sensor, month: row % 500, __index_level_0__: response, y: response };
  });
  const columns = { ...table, "('a', 'mean')": a };
  const notesFrom = (start) => ({
    index_columns: ['__index_level_0__', { kind: 'range', name: 'serial', start, stop: start + half, step: 1 }],
    column_indexes: [{}, {}],
    columns: [
      { name: "('a', 'mean')" },
      { name: 'code', pandas_type: 'categorical' },
      { name: 'month', numpy_type: 'period[M]' },
    ],
  });
  const { sensor: _, ...early } = columns;
  const folder = folderOf(
    [early, columns].map((own, at) => {
      const part = pickRows(
        own,
        range(half).map((row) => at * half + row),
      );
      return [`00000${at}_0`, parquetBytes(part, undefined, part, notesFrom(at * half))];
    }),
  );
  const options = { target: 'y', where: 'lot=7', exclude: 'lot', trees: 20 };

  test('gives in place what its plain columns give, on threads and through Redis', async () => {
    const stages = new Set();
    const result = await select(folder, { ...options, onProgress: ({ stage }) => stages.add(stage) });
    expect(stages).toContain('counting rows');
    expect(result.selected).toEqual(expect.arrayContaining(['a.mean', 'code', 'sensor']));
    expect(result.forest.variables.find(({ name }) => name === 'code').levels).toEqual(['0', '10', '20']);
    expect(Object.fromEntries(result.setAside.map(({ name, reason }) => [name, reason]))).toEqual({
      __index_level_0__: 'row index',
      month: 'date',
      serial: 'row index',
    });
    expect(result.warnings.join()).toContain('000000_0 lacks the column "sensor"');
    const { b, c, code, lot, y } = table;
    const sensor = table.sensor.map((value, row) => (row < half ? null : value));
    const plain = await select({ 'a.mean': a, b, c, code, lot, sensor, y }, { ...options, categories: 'code' });
    expect([plain.selected, plain.risk]).toEqual([result.selected, result.risk]);
    const far = await withCluster(['head', 'worker'], ({ url }) => select(folder, { ...options, redis: url }));
    expect([far.selected, far.risk]).toEqual([result.selected, result.risk]);
    const forecasts = await predict(result.model, folder, { where: 'serial>=203998', keep: 'serial' });
    expect(forecasts.kept.serial).toEqual(['203998', '203999']);
  });

  test('is read without those notes for a model of an earlier release', async () => {
    const { columns: read } = await readTable(folder, { edition: 3, where: ['lot=7'] });
    expect(read.map(({ name, type }) => `${name} ${type}`)).toEqual(
      expect.arrayContaining(["('a', 'mean') number", 'code number', 'month number']),
    );
  });
});

describeShared('tables of other tools', () => {
  const path = (name) => shared(`cases/tables/${name}`);

  test.each([
    ['pandas-range.parquet', 200, { name: 'year', min: 1800, max: 1999 }],
    ['pandas-period.parquet', 200, { name: 'month', type: 'date', min: '1990-01-01' }],
    ['pandas-category.parquet', 200, { name: 'code', type: 'category' }],
    ['polars-category.arrow', 200, { type: 'category' }],
    ['polars-lz4.arrow', 200, { name: 'y', min: -3.18 }],
    ['polars-int128.parquet', 200, { name: 'y' }, /"id".*left out/],
    ['duckdb-interval.parquet', 200, { name: 'y' }, /"wait".*INTERVAL/],
    ['decimal.arrow', 2, { min: -1.61 }],
    ['delta', 200, { name: 'y', min: -3.49, max: 3.64 }],
    ['no-extension', 400, { name: 'y' }],
    ['new-column', 400, { name: 'sensor', missing: 200 }, /lacks the column "sensor"/],
    ['number-header.csv', 60, { name: '2015', type: 'number' }],
    ['code-row.csv', 180, { name: 'output', min: 484.7 }, /skipped \(codes\): 2/],
    ['colon-gaps.tsv', 300, { name: '2022', type: 'number', missing: 189 }, /flag after the number/],
    ['long-text.csv', 40, { name: 'features', type: 'text' }],
    ['index-name.csv', 80, { name: 'Date', type: 'date' }],
    ['libsvm.txt', 80, { name: 'x2', missing: 0 }],
  ])('%s', async (name, count, column, warning = /^$/) => {
    const { rows, columns, warnings } = await inspect(path(name));
    expect(rows).toBe(count);
    expect(columns).toContainEqual(expect.objectContaining(column));
    expect(warnings.join()).toMatch(warning);
  });

  test('an index is not selected, and a year can be the target', async () => {
    expect((await select(path('pandas-index.parquet'), { target: 'y' })).selected).toEqual([]);
    expect((await select(path('number-header.csv'), { target: '2015' })).selected[0]).toMatch(/^20[01]\d$/);
  });
});
