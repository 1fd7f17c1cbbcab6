// Parquet tables that are read in place, on threads.
import { readFileSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mean, range } from '@forestep/core';
import { readTable } from '@forestep/table';
import { estimate, fit, InputError, predict, score, select, study } from 'forestep';
import { describe, expect, test } from 'vitest';
import { simpleTable, tableOf } from './support/data.js';
import { scratch } from './support/files.js';
import { folderOf, HUGE_ROWS, parquetBytes, parquetFiles, pickRows, sparseTable } from './support/parquet.js';
import { cli } from './support/processes.js';

const DAY = 86_400_000;
const FEW = { target: 'y', where: 'lot=7', exclude: 'lot', trees: 20 };
const kept = (table) =>
  pickRows(
    table,
    range(table.lot.length).filter((row) => table.lot[row] === 7),
  );

async function listening(call) {
  const [stages, notices] = [new Set(), []];
  const result = await call({ onProgress: ({ stage }) => stages.add(stage), onNotice: (text) => notices.push(text) });
  return { result, stages, notices };
}

describe('a table that is read in place, and fits in its sample', () => {
  const table = sparseTable(({ a, y }, random, row) => {
    const kind = ['Red', 'green', 'blue'][random.below(3)];
    return {
      ...{
        kind: row > 150_000 && kind === 'Red' ? 'red' : kind,
        id: `row ${row}`,
        day: new Date(DAY * (10_000 + Math.floor(row / 100))),
      },
      ...{ gauge: random.below(20) === 0 ? -999 : random.uniform(), w: 1 + random.below(3), constant: 1 },
      ...{ 'm.1': a + random.normal(), 'm.2': a + random.normal(), angle: 360 * random.uniform() },
      y: row % 7 === 0 ? null : y + 2 * Number(kind === 'Red'),
      wet: y > 1 ? 'yes' : 'no',
      rain: Math.max(0, y),
    };
  });
  const folder = folderOf(parquetFiles(table));
  const held = folderOf([['all.parquet', parquetBytes(kept(table))]]);

  test.each([
    ['levels, codes for gaps, text and missing responses', { exclude: 'lot,wet,rain' }],
    [
      'times, weights and features',
      {
        candidates: 'b,kind,m_mean,angle,year_sin',
        members: 'm.*',
        angles: 'angle',
        harmonics: true,
        time: 'day',
        weights: 'w',
        season: '03-01:11-30',
      },
    ],
    ['two labels, and blocks', { target: 'wet', candidates: 'a,b,m_pc1', field: 'm.*', components: 1, blockBy: 'day' }],
    ['a forecast of a target with a pile', { target: 'rain', minus: 'm.1', candidates: 'a,b' }],
  ])('gives the result and the forecasts of its rows held whole: %s', async (_, more) => {
    const options = { ...FEW, ...more };
    const { result, stages } = await listening((own) => select(folder, { ...options, ...own }));
    const whole = await select(held, options);
    expect(stages).toContain('counting rows');
    const summary = ({ dataHash, warnings, ...rest }) => rest;
    expect(summary(result)).toEqual(summary(whole));
    // A model of held rows also has a place for each row that was dropped.
    const described = ({ model }) => model.header.groups.map(({ bytes: _, ...group }) => group);
    expect(described(result)).toEqual(described(whole));
    expect(result.model.header.period).toEqual(whole.model.header.period);
    const [own, wanted] = await Promise.all([result, whole].map(({ model }) => predict(model, held)));
    expect(own.columns).toEqual(wanted.columns);
    const refitted = await Promise.all(
      [folder, held].map((data) => fit(data, { like: result.model, where: FEW.where })),
    );
    expect(summary(refitted[0])).toEqual(summary(refitted[1]));
  });

  test('warns of what it found in the cells', async () => {
    const { warnings } = await select(folder, { ...FEW, candidates: 'a,gauge,kind' });
    expect(warnings.join('\n')).toMatch(/"gauge": -999 is read as missing/);
    expect(warnings.join('\n')).toMatch(/"kind" has several spellings/);
  });

  test.each([
    [{ target: 'constant' }, /is constant/],
    [{ where: ['lot=7', 'a>2.3'] }, /Too few rows/],
    [{ where: 'lot=7.5' }, /keeps no row/],
    [{ where: 'lot=400' }, /keeps no row/],
    [{ where: 'day>2020' }, /holds dates/],
    [{ where: 'lots=7' }, /no column "lots"/],
    [{ weights: 'b', where: undefined }, /negative/],
    [{ bounds: [-7, 20], where: undefined }, /lies outside them/],
  ])('refuses %j as bad input', async (more, message) => {
    const error = await select(folder, { ...FEW, candidates: 'a', ...more }).catch((thrown) => thrown);
    expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(message)]);
  });

  test('is held whole where a task could not do with a stretch, and says why', async () => {
    const { notices, stages } = await listening((own) =>
      select(folder, { ...FEW, candidates: 'a', target: 'angle', angles: 'angle', ...own }),
    );
    expect(notices).toContain('All 204,000 rows are read on this machine, since the target is a direction.');
    expect(stages).not.toContain('counting rows');
  });

  test('has an estimate, from its footers and a few columns', async () => {
    const { seconds, memoryBytes, steps } = await estimate(folder, { target: 'y', candidates: 'a,b,c' });
    expect([0 < seconds[0] && seconds[0] < seconds[1], memoryBytes > 1e8, steps.length]).toEqual([true, true, 3]);
  });
});

describe('a file that', () => {
  const files = parquetFiles(sparseTable());
  const other = parquetFiles(sparseTable(undefined, 2));

  test.each([
    ['is replaced', (path) => writeFileSync(path, other[1][1])],
    ['is cut short', (path) => truncateSync(path, 1000)],
    ['is only touched', (path) => utimesSync(path, 1, 1)],
  ])('%s during a run fails it by name', async (_, harm) => {
    const folder = folderOf(files);
    const path = join(folder, 'part-1.parquet');
    let isHarmed = false;
    function onProgress({ stage }) {
      if (stage === 'counting rows' && !isHarmed) harm(path);
      isHarmed = true;
    }
    await expect(select(folder, { ...FEW, onProgress })).rejects.toThrow(`${path} has changed since it was first read`);
  });

  test('was cut short before is named at once', async () => {
    const folder = folderOf(files);
    truncateSync(join(folder, 'part-2.parquet'), 1000);
    await expect(select(folder, FEW)).rejects.toThrow(/part-2.parquet cannot be read as parquet, and may be truncated/);
  });

  test('was written again does not give the stored result', async () => {
    const [folder, out] = [folderOf(files), scratch('run')];
    const first = await select(folder, { ...FEW, out });
    expect(await select(folder, { ...FEW, out })).toEqual(first);
    utimesSync(join(folder, 'part-0.parquet'), 1, 1);
    await expect(select(folder, { ...FEW, out })).rejects.toThrow(/holds a run/);
  });
});

test('a table that is sorted by its response gives a calibrated model, its rare variable, and counts of the rows', async () => {
  const make = (rows, seed) =>
    tableOf(
      rows,
      (random, row) => {
        const [a, b, noise] = range(3).map(() => Math.fround(random.normal()));
        const flag = Number(row % 6000 === 0);
        return { a, b, twin: a + random.normal() / 3, flag, y: row % 50 === 1 ? null : 2 * a + 3 * flag + noise };
      },
      seed,
    );
  const table = make(240_000, 1);
  const sorted = pickRows(
    table,
    range(240_000).sort((i, j) => table.y[i] - table.y[j]),
  );
  const result = await select(folderOf(parquetFiles(sorted, { files: 40 })), {
    target: 'y',
    trees: 20,
    maxSample: 2000,
  });
  expect(result.selected).toEqual(['a', 'flag']);
  expect(result.lateEntries).toEqual([{ variable: 'flag', by: 'sweep', rows: 40, gain: expect.any(Number) }]);
  expect(result).toMatchObject({
    rows: { used: 235_200, dropped: 4800 },
    searchRows: 20_000,
    reviewRows: 100_000,
    sweptRows: 235_200,
  });
  expect([result.rows.sampled, Math.abs(result.forestRows - 200_000) < 1000]).toEqual([undefined, true]);

  const fresh = make(20_000, 2);
  const { columns } = await predict(result.model, { ...fresh, flag: fresh.flag.map(() => 0) });
  const rows = range(20_000).filter((row) => fresh.y[row] !== null);
  expect(
    mean(rows.map((row) => Number(fresh.y[row] >= columns['q0.1'][row] && fresh.y[row] <= columns['q0.9'][row]))),
  ).toBeCloseTo(0.8, 1);
  const flagged = await predict(result.model, { a: [0, 0], flag: [0, 1] });
  expect(flagged.columns['q0.5'][1] - flagged.columns['q0.5'][0]).toBeGreaterThan(2);
});

test('each partition of a table that is too wide to hold is a group, and an unfit one costs the others nothing', async () => {
  const blank = new Array(HUGE_ROWS).fill(0);
  const padding = Object.fromEntries(range(120).map((at) => [`z${at}`, blank]));
  const table = sparseTable(({ y }, _, row) => {
    const site = row < 5 ? '009' : ['001', '002', '003'][row % 3];
    return { site, y: site === '003' ? 1 : y };
  });
  const options = { ...FEW, by: 'site' };
  const { result, stages } = await listening((own) =>
    select(folderOf(parquetFiles({ ...table, ...padding }, { by: 'site', rowGroupSize: 1e6 })), {
      ...options,
      where: 'lot<8',
      ...own,
    }),
  );
  expect(stages).toContain('counting rows');
  expect(result.groups.map(({ key, result: own, error }) => [key.site, own?.selected ?? error.slice(0, 26)])).toEqual([
    ['001', ['a']],
    ['002', ['a']],
    ['003', 'The target "y" is constant'],
    ['009', 'Too few rows: it has 5 row'],
  ]);
  expect((await predict(result.model, { a: [1], site: [2] })).columns['q0.5'][0]).toBeCloseTo(2, 0);
});

describe('a long table', async () => {
  const { model } = await select(simpleTable(300), { target: 'y', trees: 10 });
  const rows = 1_100_000;
  const a = range(rows).map((row) => (row % 500_000 === 3 ? null : Math.sin(row)));
  const folder = folderOf(
    parquetFiles(
      { a, y: a.map((value, row) => 2 * value + Math.cos(7 * row)), id: range(rows) },
      { rowGroupSize: 200_000 },
    ),
  );

  test('is forecast a stretch at a time, to Parquet, with each warning once', async () => {
    const out = scratch('forecasts.parquet');
    const told = await predict(model, folder, { out, keep: 'id', quantiles: 0.5 });
    expect([told.rows, told.warnings]).toEqual([
      rows,
      [expect.stringMatching(/from row 1, .*"a" is missing in 1 row/)],
    ]);
    const [ids, medians] = (await readTable(out)).columns.map(({ values }) => values);
    const places = [0, 3, 366_666, 600_000, rows - 1];
    expect([ids.length, ...places.map((row) => ids[row])]).toEqual([rows, ...places]);
    const wanted = await predict(model, { a: places.map((row) => a[row]) }, { quantiles: 0.5 });
    expect(places.map((row) => medians[row])).toEqual([...wanted.columns['q0.5']]);
  });

  test('leaves the old file where --strict fails, and is forecast to CSV in the rows of --where', async () => {
    const [out, saved] = [scratch('forecasts.csv'), scratch('run')];
    await select(simpleTable(300), { target: 'y', trees: 10, out: saved });
    const words = ['predict', saved, folder, '--out', out, '--keep', 'id', '--quantiles', 0.5];
    expect((await cli([...words, '--where', 'id=5,999998'])).stderr).toContain('Saved 2 forecasts');
    expect((await cli([...words, '--strict'])).code).toBe(2);
    expect(readFileSync(out, 'utf8')).toMatch(/^id,q0.5\n5,-[\d.]+\n999998,-?[\d.]+\n$/);
  });

  test('is scored and studied in the rows of --where, which a sample need not thin', async () => {
    const where = 'a>0.999999';
    const count = a.filter((value) => value > 0.999999).length;
    expect((await score(model, folder, { where })).rows).toBe(count);
    const studied = await study(folder, { target: 'y', candidates: 'id', where, methods: 'none' });
    expect([studied.kind, studied.warnings.filter((text) => /random rows/.test(text))]).toEqual(['study', []]);
  });
});
