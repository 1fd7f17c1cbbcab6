// Broken gauges, as a forecaster meets them: in a morning's forecast, in the month's verdict, and in a study.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { mean, range } from '@forestep/core';
import { fit, predict, report, score, study } from 'forestep';
import { describe, expect, test } from 'vitest';
import { withCluster } from './support/cluster.js';
import { isoDay, simpleTable } from './support/data.js';
import { scratch } from './support/files.js';

/** `read` gives what the gauge of a station, counted from 1, says on a day. */
const network = (first, days, sites, read = (truth) => truth) =>
  simpleTable(
    sites * days,
    ({ a, c, noise }, _, row) => {
      const [day, station] = [Math.floor(row / sites), 1 + (row % sites)];
      return { station, day: isoDay(first + day), fc: 14 + 3 * c, y: read(14 + 3 * c + a + noise, day, station) };
    },
    first + 1,
  );

const OPTIONS = { target: 'y', minus: 'fc', time: 'day', variables: 'a', trees: 40, threads: 1 };
const modelOf = (data, more) => fit(data, { ...OPTIONS, ...more }).then(({ model }) => model);
const lone = modelOf(network(0, 700, 1));
const pooled = modelOf(network(0, 100, 12), { site: 'station' });
const dayNear = (day) =>
  expect.toSatisfy((date) => Math.abs(Date.parse(date) - Date.parse(isoDay(day))) <= 4 * 86_400_000);

describe('a morning', () => {
  const today = { station: [3, 4], day: [isoDay(860), isoDay(860)], fc: [14, 14], a: [0, 0] };

  test.each([
    ['stuck at 0', 7, () => 0],
    ['far from the forecast', 3, (truth) => truth + 273.15],
  ])('learns nothing from observations that are %s', async (words, count, read) => {
    const broken = (day, station) => station === 3 && day >= 60 - count;
    const ask = async (own, more) =>
      predict(await pooled, today, {
        recent: network(800, 60, 12, (truth, day, station) => (broken(day, station) ? own(truth) : truth)),
        ...{ quantiles: [0.5], status: true, ...more },
      });
    const suspects = scratch('suspects.csv');
    const [checked, without] = [await ask(read, { suspects }), await ask(() => null)];
    expect([checked.columns, checked.status]).toEqual([without.columns, ['recent observations are suspect', 'ok']]);
    expect(checked.warnings.join()).toContain(`station 3 ${words} from ${isoDay(860 - count)} to ${isoDay(859)}`);
    expect(readFileSync(suspects, 'utf8').trim().split('\n')).toHaveLength(1 + count);
    const trusted = await ask(read, { trustObservations: true });
    expect(Math.abs(trusted.columns['q0.5'][0] - 14)).toBeGreaterThan(1);
    expect(trusted.warnings).toEqual([]);
  });
});

describe('the verdict', () => {
  const summer = (truth, day) => truth + 3 * Number(day % 365 >= 150 && day % 365 < 240);

  test('dates a season that has ended, once, and does not say whose fault it was', async () => {
    const { verdict } = await score(await lone, network(730, 500, 1, summer));
    expect(verdict.faults).toEqual([
      { kind: 'low', value: expect.closeTo(-3, 0), since: dayNear(880), until: dayNear(969) },
    ]);
  });

  test('is no alarm at a season that was as hard in training', async () => {
    const warm = (truth, day) => truth + 1.5 * Number(day % 365 >= 150 && day % 365 < 240);
    async function shareOfAlarms(models) {
      const years = range(10).map((year) => network(365 * (8 + year), 365, 1, warm));
      const results = await Promise.all(models.flatMap((model) => years.map(async (year) => score(await model, year))));
      return mean(results.map(({ verdict }) => Number(verdict.state === 'worse')));
    }
    expect(await shareOfAlarms([lone])).toBeGreaterThanOrEqual(0.9);
    expect(await shareOfAlarms(range(4).map((at) => modelOf(network(365 * at, 1460, 1, warm))))).toBeLessThanOrEqual(
      0.2,
    );
  });

  test('blames the model for what all sites share, and names none of them', async () => {
    const { verdict } = await score(await pooled, network(730, 300, 12, summer));
    expect(verdict).toMatchObject({ faults: [{ kind: 'low', cause: 'model', until: dayNear(969) }], sites: [] });
  });

  test('names a station that only --by tells apart, and one that has stopped', async () => {
    const read = (truth, day, station) => (station === 10 && day > 49 ? null : truth + 10 * Number(station === 2));
    const out = scratch('scores');
    const result = await score(await lone, network(800, 90, 12, read), { by: 'station', adapt: '2d', out });
    expect(result.verdict).toMatchObject({
      faults: [],
      sites: [{ key: { station: '2' }, faults: [{ kind: 'low', cause: 'observations' }] }],
      silent: [{ key: { station: '10' }, last: isoDay(849) }],
    });
    expect([result.suspects.length, result.crpsWithoutSuspects < result.crps / 2]).toEqual([90, true]);
    expect(await report(out)).toMatch(/probably at fault for station 2 .*stopped at station 10/);
    await score(await lone, network(800, 90, 12), { by: 'station', out });
    expect(existsSync(join(out, 'suspects.csv'))).toBe(false);
  });

  test('names a station that stops in its second summer', async () => {
    const data = network(800, 120, 3, (truth, day, station) => (station === 3 && day >= 100 ? null : truth));
    const day = data.day.map((_, row) => isoDay(800 + Math.floor(row / 3) + 300 * Number(row >= 180)));
    expect((await score(await pooled, { ...data, day })).verdict.silent).toEqual([
      { key: { station: '3' }, last: isoDay(1199) },
    ]);
  });

  test('names a dead rain gauge, and adapting gains nothing from it', async () => {
    const rain = (first, days, isDead) =>
      simpleTable(
        days,
        ({ y }, _, day) => ({ day: isoDay(first + day), y: isDead(day) ? 0 : Math.max(0, y + 1) }),
        first + 1,
      );
    const model = await modelOf(
      rain(0, 900, () => false),
      { minus: undefined },
    );
    const data = rain(1000, 300, (day) => day >= 100 && day < 200);
    const [adapted, frozen] = [await score(model, data, { adapt: '2d' }), await score(model, data)];
    expect(adapted.verdict.faults).toEqual([
      { kind: 'stuck', value: 0, cause: 'observations', since: dayNear(1100), until: dayNear(1199) },
    ]);
    expect(adapted.crps / frozen.crps).toBeGreaterThan(0.95);
  });

  test('takes no frozen lake for one', async () => {
    const lake = (first, days) =>
      simpleTable(
        days,
        ({ a, noise }, _, day) => {
          // The model does not know the season, so every winter is a surprise to it.
          const y = day % 365 < 80 ? 0 : Math.max(0.1, 8 + 2 * a + noise);
          return { day: isoDay(first + day), y };
        },
        first + 1,
      );
    expect((await score(await modelOf(lake(0, 1095), { minus: undefined }), lake(1095, 500))).suspects).toEqual([]);
  });
});

describe('a study', () => {
  const { variables, ...options } = { ...OPTIONS, candidates: 'a', within: 'off', folds: 2, adapt: '2d' };
  const methods = 'selected,adapted';

  test('follows its groups together, as a network is', async () => {
    // Each station reports on one day in six, so alone it learns of the change late.
    const all = network(0, 720, 6, (truth, day) => truth + 3 * Number(day >= 600));
    const data = Object.fromEntries(
      Object.entries(all).map(([name, cells]) => [name, cells.filter((_, row) => Math.floor(row / 6) % 6 === row % 6)]),
    );
    const gainOf = ({ summary }) => summary.adapted.crps / summary.selected.crps;
    const together = await study(data, { ...options, methods, by: 'station' });
    const apart = await Promise.all(
      range(6).map((at) => study(data, { ...options, methods, where: `station=${at + 1}` })),
    );
    expect(gainOf(together)).toBeLessThan(Math.min(...apart.map(gainOf)));
  });

  test('gives the same on a cluster', async () => {
    const data = network(0, 100, 3, (truth, day, station) => (station === 2 && day >= 90 ? 0 : truth));
    const asked = { ...options, methods, by: 'station' };
    const there = await withCluster(['scheduler', 'selection', 'worker'], ({ url }) =>
      study(data, { ...asked, redis: url }),
    );
    expect([there.suspects.length, there]).toEqual([10, await study(data, asked)]);
  });

  test.each([{ site: 'station' }, { by: 'station' }])('lists its suspects with %j', async (more) => {
    const data = network(0, 200, 3, (truth, day, station) => (station === 2 && day >= 150 && day < 160 ? 0 : truth));
    const out = scratch('study');
    const { suspects } = await study(data, { ...options, methods, ...more, out });
    expect(suspects.map(({ row }) => row)).toEqual(range(10).map((day) => 3 * (150 + day) + 2));
    expect(readFileSync(join(out, 'suspects.csv'), 'utf8')).toContain(`452,${isoDay(150)},0,stuck`);
    expect((await study(data, { ...options, methods, ...more, trustObservations: true })).suspects).toBeUndefined();
  });
});
