import { features, predict, select } from 'forestep';
import { expect, test } from 'vitest';
import { forecastTable, tableOf } from './support/data.js';
import { csvFile, fileWith } from './support/files.js';
import { cli } from './support/processes.js';

test('ensemble summaries and harmonics, worked by hand', async () => {
  const made = await features(
    { day: ['2021-04-01', '2021-12-31'], m1: [1, 5], m2: [2, null], m3: [3, null], m4: [10, 7] },
    { members: 'e=m*', thresholds: 'e=2,6', harmonics: true, time: 'day' },
  );
  const row = (at) => ['mean', 'sd', 'q25', 'q50', 'q75', 'above2', 'above6'].map((name) => made[`e_${name}`][at]);
  expect(row(0)).toEqual([4, Math.sqrt(50 / 3), 1.75, 2.5, 4.75, 2, 1]);
  expect(row(1)).toEqual([6, Math.SQRT2, 5.5, 6, 6.5, 4, 2]);
  expect([made.year_sin[0], made.halfyear_cos[0], made.year_cos[1]]).toEqual(
    [1, -1, 1].map((value) => expect.closeTo(value, 3)),
  );
});

test('components recover the patterns that made a field, strongest first', async () => {
  const data = tableOf(2000, (random) => {
    const [level, tilt] = [3 * random.normal(), random.normal()];
    return {
      level,
      tilt,
      ...Object.fromEntries(
        [...Array(16).keys()].map((point) => [
          `g${point}`,
          1000 + level + (point < 8 ? tilt : -tilt) + random.normal() / 100,
        ]),
      ),
    };
  });
  const made = await features(data, { field: 'z=g*', components: 2 });
  const meanGap = (scores, truth, sign) =>
    scores.reduce((total, score, row) => total + Math.abs(score / 4 - sign * truth[row]), 0) / 2000;
  expect(meanGap(made.z_pc1, data.level, 1)).toBeLessThan(0.2);
  expect(Math.min(meanGap(made.z_pc2, data.tilt, 1), meanGap(made.z_pc2, data.tilt, -1))).toBeLessThan(0.1);
});

test('a season may span New Year, and a join counts what did not match', async () => {
  const forecasts = fileWith(
    'id,day,x\n00983,2020-12-01,1\n00983,2021-02-28,2\n00983,2021-03-01,3\n00007,2021-01-01,4\n',
  );
  const observations = fileWith('day;id;obs\n28.02.2021;983;-2,5\n01.12.2020;983;1\n01.01.2021;8;9\n');
  const { stdout, stderr } = await cli([
    'features',
    forecasts,
    '--observations',
    observations,
    '--season',
    '12-01:02-28',
    '--time',
    'day',
  ]);
  expect(stdout).toBe('id,day,x,obs\n00983,2020-12-01,1,1\n00983,2021-02-28,2,-2.5\n00007,2021-01-01,4,\n');
  expect(stderr).toMatch(/2 rows of .* found no observation, and 1 row of .* matched nothing/);
  await expect(features(forecasts, { observations: fileWith('id,obs\n983,1\n983,2\n') })).rejects.toThrow(
    /more than one row for id 983/,
  );
});

test("a model remembers its features and each group's components, so it predicts from raw columns", async () => {
  const data = forecastTable();
  const config = fileWith(
    JSON.stringify({
      target: 'obs',
      minus: 't_mean',
      members: 't.*',
      field: 'p=p*',
      by: 'station',
      time: 'date',
      trees: 60,
    }),
    'study.json',
  );
  const { model, groups } = await select(csvFile(data), { config, candidates: 'p_pc*' });
  expect(groups.map(({ key }) => key.station)).toEqual(['00983', '02014']);
  const { obs, ...raw } = data;
  const medians = (await predict(model, raw)).columns['q0.5'];
  // The ensemble mean alone is off by about 1.7.
  expect(medians.reduce((total, median, row) => total + Math.abs(median - obs[row]), 0) / obs.length).toBeLessThan(1);
  const last = Object.fromEntries(Object.entries(raw).map(([name, cells]) => [name, cells.slice(-1)]));
  expect((await predict(model, last)).columns['q0.5'][0]).toBe(medians.at(-1));
});

test('a study file may be written by R or PowerShell, and a wrong value is still named', async () => {
  const data = csvFile(forecastTable());
  const run = (content) => select(data, { config: fileWith(content, 'study.json') });
  const plain = await run('{"target": "obs", "candidates": "p1,p2", "trees": 20}');
  expect(plain.settings.trees).toBe(20);
  for (const content of [
    '{"target": ["obs"], "candidates": ["p1", "p2"], "trees": [20], "minus": null}',
    Buffer.from('\ufeff{"target": "obs", "candidates": "p1,p2", "trees": "20"}\r\n', 'utf16le'),
  ])
    expect((await run(content)).steps).toEqual(plain.steps);
  await expect(run('{"target": "obs", "trees": "many"}')).rejects.toThrow(/`trees` must be .*, not "many"/);
});
