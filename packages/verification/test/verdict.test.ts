import { mean, normalCdf, Random, range } from '@forestep/core';
import { expect, test } from 'vitest';
import { judge } from '../src/verdict.js';

/** Standard normal forecasts of one site, whose errors last a little from day to day. */
function series(days, seed, change = (error, _) => error) {
  const random = new Random(seed);
  let error = random.normal();
  return range(days).map((day) => {
    error = 0.2 * error + Math.sqrt(0.96) * random.normal();
    const observed = change(error, day);
    const pit = normalCdf(observed);
    const quantiles = [-1.64, -1.28, -0.67, 0.67, 1.28, 1.64];
    return {
      observed,
      weight: 1,
      time: Date.UTC(2024, 0, 1 + day),
      crps: 1,
      less: pit,
      atMost: pit,
      pit,
      mean: 0,
      quantiles,
    };
  });
}

const verdictOf = (rows) => judge(rows, [], false);

test.each([30, 200])('in %i days, it seldom alarms without cause, and finds a month that is shifted', (days) => {
  const alarms = (shift) =>
    mean(
      range(300).map((seed) => {
        const rows = series(days, seed, (error, day) => error + shift * Number(day >= days - 30));
        return Number(verdictOf(rows).state === 'worse');
      }),
    );
  expect(alarms(0)).toBeLessThanOrEqual(0.05);
  expect(alarms(1)).toBeGreaterThanOrEqual(0.9);
});

test('it says what changed, and when', () => {
  const rows = series(212, 1, (error, day) => error - 2 * Number(day >= 152));
  const [fault] = verdictOf(rows).faults;
  expect(fault).toEqual({
    kind: 'high',
    value: expect.closeTo(-mean(rows.slice(152).map(({ observed }) => observed)), 1),
    since: expect.stringMatching(/^2024-(05-3|06-0[1-4])/),
  });
  expect(verdictOf(series(60, 1, (error) => 2.3 * error)).faults.map(({ kind }) => kind)).toContain('narrow');
  expect(verdictOf(series(200, 1, (error) => 0.3 * error)).faults.map(({ kind }) => kind)).toEqual(['wide']);
});

test('a model that is worse than the climate never holds up', () => {
  const rows = series(40, 1).map((row) => ({ ...row, climate: 0.6 }));
  expect(verdictOf(rows)).toMatchObject({ state: 'worse', faults: [{ kind: 'climate' }] });
  const once = rows.map((row, day) => ({ ...row, crps: day === 3 ? 20 : 0.5 }));
  expect(verdictOf(once)).toMatchObject({ state: 'unsure', faults: [{ kind: 'climate' }] });
});

test('it names the one site at fault among many, and does not judge a few rows', () => {
  const sites = range(30).map((site) => ({
    key: { site: String(site) },
    rows: series(60, site, (error) => error + (site === 7 ? 1.5 : 0)),
  }));
  const verdict = judge(
    sites.flatMap(({ rows }) => rows),
    sites,
    true,
  );
  expect([verdict.state, verdict.faults, verdict.sites.map(({ key }) => key.site)]).toEqual(['worse', [], ['7']]);
  expect(verdictOf(series(8, 1)).state).toBe('too few');
});

test('it finds a rain gauge that died two months ago, although most days are dry anyway', () => {
  const rain = (diesAt) => {
    const random = new Random(3);
    return series(365, 1).map((row, day) => {
      const centre = 1.5 * random.normal() - 0.3;
      const observed = day < diesAt ? Math.max(0, centre + row.observed) : 0;
      const atMost = normalCdf(observed - centre);
      const quantiles = row.quantiles.map((score) => Math.max(0, centre + score));
      return { ...row, observed, quantiles, atMost, less: observed > 0 ? atMost : 0 };
    });
  };
  expect(verdictOf(rain(365)).state).toBe('holds');
  expect(verdictOf(rain(305)).faults).toMatchObject([{ kind: 'high', since: expect.stringMatching(/^2024-1[01]/) }]);
});
