// Tables as other tools write them, through the library.
import { inspect, select } from 'forestep';
import { expect, test } from 'vitest';
import { describeShared, shared } from './support/shared.js';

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
