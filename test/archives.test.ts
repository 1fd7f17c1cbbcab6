// Forecast archives and weather services' files, through the library.
import { features, fit, inspect, predict, score, select } from 'forestep';
import { expect, test } from 'vitest';
import { isoDay, simpleTable } from './support/data.js';
import { csvFile } from './support/files.js';
import { describeShared, shared } from './support/shared.js';

test('a model remembers a time that is made of several columns', async () => {
  const data = simpleTable(200, (_, __, row) => {
    const [year, month, day] = isoDay(row).split('-').map(Number);
    return { year, month, day };
  });
  const time = 'year,month,day';
  expect((await inspect(data, { time })).columns.at(-1)).toMatchObject({ name: time, min: '2015-01-01' });
  const parts = await select(data, { target: 'y', time, harmonics: true, trees: 20 });
  expect(parts.selected).toEqual(['a']);
  expect(Object.keys(parts.steps[0].risks)).not.toContain('month');
  expect((await score(parts.model, data)).months).toHaveLength(7);
});

test('observations are joined on the valid time, and a join on the time of issue is warned of', async () => {
  const forecasts = { day: [0, 0, 1, 1].map(isoDay), lead: [24, 48, 24, 48], t: [1, 2, 3, 4] };
  const observations = csvFile({ day: [0, 1, 2, 3].map(isoDay), obs: [10, 11, 12, 13] });
  const notices = [];
  const onNotice = (message) => notices.push(message);
  expect([...(await features(forecasts, { observations, on: 'day+lead=day' })).obs]).toEqual([11, 12, 12, 13]);
  await features(forecasts, { observations, onNotice });
  expect(notices.join()).toMatch(/Every lead time.*--on day\+lead=day/);
});

describeShared('small files of each kind', () => {
  const file = (name) => shared(`cases/reading/${name}`);
  const column = async (names, name, options) =>
    (await inspect([names].flat().map(file), options)).columns.find((own) => own.name === name);

  test.each([
    ['first-rows-M.csv', 30, 'station date tmin tmax prcp'],
    ['legend-with-commas.txt', 40, 'STN YYYYMMDD HH T VV U'],
    ['rdb-format-row.txt', 40, 'agency_cd site_no datetime'],
    ['metadata-block-2-variables.csv', 168, 'time var0_2m'],
    ['two-tables.csv', 168, 'time t'],
    ['mixed-tabs-spaces.txt', 40, 'Year Mnth Day Hr dayl(s)'],
    ['pandas-pivot.csv', 40, 'time t2m.0 t2m.1 t2m.2'],
    ['provisional.txt', 40, 'yyyy mm tmax rain sun'],
    ['plain.arff', 40, 'x z y'],
    ['json-columns.json', 40, 'time t rh'],
    ['singleton-heights.nc', 30, 't2m.4 mslp.1'],
    ['ragged.nc', 30, 'station name time t2m'],
    ['partitioned', 60, 'date x y station'],
    ['list-members.parquet', 30, 't2m.1 t2m.2 t2m.3'],
  ])('%s', async (name, rows, names) => {
    const table = await inspect(file(name));
    expect(table.rows).toBe(rows);
    expect(table.columns.map((own) => own.name).join(' ')).toContain(names);
  });

  test.each([
    ['format-yyyymmdd.xlsx', 'issued'],
    ['unsigned-zone.nc', 'time'],
    ['date-interval.csv', 'Time (CET/CEST)'],
  ])('%s has dates', async (name, time) =>
    expect(await column(name, time)).toMatchObject({ type: 'date', min: '2021-01-01' }),
  );

  test('lead times are hours, whatever unit was stored', async () => {
    expect(await column(['xr-steps-a.nc', 'xr-steps-b.nc'], 'step')).toMatchObject({ min: 12, max: 48 });
    expect(await column(['step-ns.parquet', 'step-us.parquet'], 'step')).toMatchObject({ min: 24, max: 48 });
  });

  test('the valid time of a NetCDF file is the key', async () => {
    const { obs } = await features(file('forecast-valid-time.nc'), { observations: file('obs-by-time.csv') });
    expect([obs[0], obs[1]]).toEqual([2, 3]);
  });

  test('32-bit values compare with a threshold as they were written', async () => {
    const options = { members: 'r=rain.*', thresholds: '0.1' };
    const [binary, text] = await Promise.all(
      ['nc', 'csv'].map((ending) => features(file(`float32-threshold.${ending}`), options)),
    );
    expect(Object.values(binary).at(-1)).toEqual(Object.values(text).at(-1));
  });

  test("a code that was missing in training is missing in a model's new rows", async () => {
    const { model } = await fit(file('sentinel-train.csv'), { target: 'y', variables: 'x,z' });
    const [coded, gap] = [file('sentinel-new.csv'), { x: [null], z: [0.1] }];
    expect((await predict(model, coded)).quantiles).toEqual((await predict(model, gap)).quantiles);
  });
});
