// Directions and the calendar, worked by hand.
import { range, unwrap, wrap } from '@forestep/core';
import { readTable, TypedColumns } from '@forestep/table';
import { describe, expect, test } from 'vitest';
import { addFeatures, alignTarget, buildRecipe, warnOfDirections } from '../src/index.js';

async function featuresOf(data, options, learned) {
  const table = await readTable(data, options);
  const recipe = learned ?? buildRecipe(table, options);
  const made = addFeatures(table, recipe);
  const columns = Object.fromEntries(made.columns.map(({ name, values }) => [name, [...values]]));
  return { ...columns, recipe, table: made, warnings: made.columns.flatMap(({ warnings }) => warnings).join() };
}

describe('directions', () => {
  test('they wrap without rounding errors', () => {
    expect([360, -0.1, 725.3, -360, 359.9, -1e-15].map(wrap)).toEqual([0, 359.9, 5.3, 0, 359.9, 0]);
    expect([unwrap(350.1, 10), unwrap(10, 350), unwrap(100, 0)]).toEqual([-9.9, 370, 100]);
  });

  test.each(['wd', 'wd.*', 'wd_mean'])(
    'members get a circular mean and spread when --angles names %s',
    async (name) => {
      const data = { 'wd.1': [350, 90], 'wd.2': [360, 90], 'wd.3': [10, 990] };
      const made = await featuresOf(data, { members: ['wd.*'], angles: [name] });
      expect([made.wd_mean, made.wd_q25, made.wd_q75, made.wd_mean_cos]).toEqual([
        [0, 90],
        [355, 90],
        [5, 90],
        [1, 0],
      ]);
      // The mean vector has the length (1 + 2 cos 10°) / 3.
      expect(made.wd_sd).toEqual([expect.closeTo(8.175, 2), 0]);
      expect(made.warnings).toMatch(/"wd.3" has 1 value past 360 degrees/);
    },
  );

  test('compass points are degrees', async () => {
    const made = await featuresOf({ dir: ['N', 'ssw', 'E', 'VRB'] }, { angles: ['dir'] });
    expect(made.dir).toEqual([0, 202.5, 90, Number.NaN]);
  });

  test('a target lies the short way from its forecast, or else around the mean of its group', async () => {
    const data = { site: ['a', 'a', 'b', 'b'], obs: [355, 15, 170, 190], fc: [5, 350, 175, 185] };
    const { table, recipe } = await featuresOf(data, { angles: ['obs'], target: 'obs', minus: 'fc' });
    const align = (minus) => alignTarget(table, recipe, { target: 'obs', minus, by: ['site'] }).table.columns;
    const [, obs, fc] = align('fc');
    expect([...obs.values.map((value, row) => value - fc.values[row])]).toEqual([-10, 25, -5, 5]);
    expect([...align()[1].values]).toEqual([-5, 15, 170, 190]);
  });

  test('only what looks like a direction is warned of', async () => {
    const turn = range(359).map((row) => (row * 77) % 359);
    const { columns } = await readTable({
      windDir: turn.map((value) => 10 + 0.8 * value),
      V7: turn,
      lon: turn,
      row: range(359),
      price: turn.map((value) => value * 1.5),
    });
    expect(warnOfDirections(columns)).toEqual([expect.stringMatching(/pass --angles windDir,V7\.$/)]);
    const radians = await featuresOf({ dir: turn.map((value) => value / 57.3) }, { angles: ['dir'] });
    expect(warnOfDirections(radians.table.columns, radians.recipe)).toEqual([expect.stringMatching(/radians/)]);
  });

  test.each([
    [{ angles: ['c'] }, /has no column "c"/],
    [{ angles: ['word'] }, /must hold numbers/],
    [{ angles: ['a'], target: 'b', minus: 'a' }, /name the target too/],
    [{ angles: ['e'], members: ['e=a,b'], thresholds: ['5'] }, /holds directions/],
  ])('%o is refused', (options, message) =>
    expect(featuresOf({ a: [1], b: [2], word: ['calm'] }, options)).rejects.toThrow(message),
  );
});

describe('the calendar', () => {
  const OPTIONS = { time: 'time', calendar: true };
  const calendarOf = (time, learned) => featuresOf({ time }, OPTIONS, learned);
  const inZone = (zone, ...times) =>
    new TypedColumns([{ name: 'time', type: 'date', zone, values: Float64Array.from(times, Date.parse) }]);

  test('it has the parts that the times have', async () => {
    const hourly = await calendarOf(['2024-03-03 23:30', '2024-03-04 00:00', '']);
    expect([hourly.hour_of_day, hourly.day_of_week]).toEqual([
      [23.5, 0, Number.NaN],
      [7, 1, Number.NaN],
    ]);
    const daily = await calendarOf(['2024-03-30T00:00+01:00', '2024-04-01T00:00+02:00']);
    expect([daily.hour_of_day, daily.day_of_week]).toEqual([undefined, [6, 1]]);
    await expect(calendarOf(['2024-01-01', '2024-02-01', '2024-03-01'])).rejects.toThrow(/neither the hour/);
  });

  test('new times keep their clock through summer time, and are put on it from UTC', async () => {
    const { recipe, hour_of_day } = await calendarOf(['2024-01-08 08:00+01:00', '2024-01-09 00:00 CET']);
    expect(hour_of_day).toEqual([8, 0]);
    const later = await calendarOf(['2024-07-01 08:00+02:00', '2024-02-04T23:00Z', '2024-02-05 08:00'], recipe);
    expect([later.hour_of_day, later.day_of_week]).toEqual([
      [8, 0, 8],
      [1, 1, 1],
    ]);
    expect(later.warnings).toMatch(/1 time in another zone/);
  });

  test('a named zone is remembered', async () => {
    const trained = await featuresOf(inZone('America/New_York', '2024-03-10T06:30Z', '2024-03-10T07:30Z'), OPTIONS);
    expect(trained.hour_of_day).toEqual([1.5, 3.5]);
    expect((await calendarOf(['2024-07-01T12:00Z', '2024-12-01T13:00+01:00'], trained.recipe)).hour_of_day).toEqual([
      8, 7,
    ]);
    await expect(featuresOf(inZone('Mars/Gale', '2024-01-01'), OPTIONS)).rejects.toThrow(/"Mars\/Gale"/);
  });
});
