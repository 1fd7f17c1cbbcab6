// A network of stations: following recent errors, sites, a morning's job, and verification.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { mean, range } from '@forestep/core';
import { fit, predict, score, study } from 'forestep';
import { describe, expect, test } from 'vitest';
import { isoDay, simpleTable } from './support/data.js';
import { csvFile, scratch } from './support/files.js';
import { cli } from './support/processes.js';
import { python } from './support/python.js';

/** Four stations from day `first` on, each with a bias of its own. `shift` adds to the observation. */
const network = (first, days, shift = (_day, _station) => 0) =>
  simpleTable(
    4 * days,
    ({ a, c, noise }, _, row) => {
      const [day, station] = [row >> 2, row % 4];
      const y = 10 + 3 * c + a + station + noise + shift(day, station);
      return { station: 101 + station, day: isoDay(first + day), lead: 24 + 24 * (station % 2), fc: 10 + 3 * c, y };
    },
    first + 1,
  );
const pickRows = (data, keep) =>
  Object.fromEntries(Object.entries(data).map(([name, cells]) => [name, cells.filter((_, row) => keep(row))]));

const OPTIONS = { target: 'y', minus: 'fc', time: 'day', variables: 'a', trees: 40, threads: 1 };
const pooled = fit(network(0, 150), { ...OPTIONS, site: 'station' }).then(({ model }) => model);
const grouped = fit(network(0, 150), { ...OPTIONS, by: 'station', fallback: true }).then(({ model }) => model);
const upgraded = network(200, 60, (day) => 2 * Number(day >= 20));

describe('following recent errors', () => {
  test.each([
    ['sites', pooled, '2d', () => 2],
    ['groups', grouped, 'lead', (row) => 1 + (row % 2)],
  ])('the replay of %s is what predict would have given', async (_, fitting, adapt, daysAt) => {
    const model = await fitting;
    for (const row of [130, 239]) {
      const weights = range(240).map((own) => Number(own === row));
      const replayed = await score(model, { ...upgraded, weights }, { adapt, weights: 'weights' });
      const recent = pickRows(upgraded, (own) => own >> 2 <= (row >> 2) - daysAt(row) || own >> 2 >= row >> 2);
      const today = pickRows(upgraded, (own) => own === row);
      const { columns } = await predict(model, today, { recent, quantiles: [0.1, 0.9], mean: true });
      expect([columns.mean[0] - upgraded.y[row], columns['q0.9'][0] - columns['q0.1'][0]]).toEqual([
        replayed.bias,
        replayed.intervals[1].width,
      ]);
    }
  });

  test('mends an upgrade that the verdict dates', async () => {
    const [frozen, adapted] = [
      await score(await pooled, upgraded),
      await score(await pooled, upgraded, { adapt: '48h' }),
    ];
    expect(frozen.verdict.faults[0]).toEqual({
      kind: 'low',
      value: expect.closeTo(-2, 0.3),
      since: isoDay(220),
      cause: 'model',
    });
    expect(adapted.against).toMatchObject([{ name: 'frozen', other: frozen.crps, own: adapted.crps }]);
    expect(adapted.crps).toBeLessThan(0.7 * frozen.crps);
    expect(adapted.against[0].high).toBeLessThan(0);
  });

  test('finds a site in a file that writes its names otherwise', async () => {
    const { station, ...rest } = network(200, 60, (_, site) => 2 * Number(site === 0));
    const today = { station: [101], day: [isoDay(261)], fc: [10], a: [0] };
    const ask = async (sites) => (await predict(await pooled, today, { recent: { ...rest, ...sites } })).columns;
    expect(await ask({ STATION: station.map((code) => `00${code}`) })).toEqual(await ask({ station }));
  });

  test('shows its correction, and says which rows it cannot trust or use', async () => {
    const model = await pooled;
    const today = { station: [101, 101], day: [isoDay(261), null], fc: [10, 10], a: [0, 0] };
    const asked = { quantiles: [0.5], corrections: true, status: true };
    const { columns, status } = await predict(model, today, { ...asked, recent: upgraded });
    expect(columns.shift[0]).toBeCloseTo(2, 0);
    expect(columns['q0.5'][0] - columns.shift[0]).toBeCloseTo(columns['q0.5'][1], 8);
    expect(status).toEqual(['ok', 'day is missing']);
    const trained = await predict(model, today, { ...asked, recent: network(0, 150) });
    expect(trained.warnings.join()).toMatch(/600 observed rows lie in the model's training period/);
    expect(trained.columns.stretch[0]).toBeGreaterThanOrEqual(1);
    const none = await predict(model, today, { ...asked, recent: network(300, 5) });
    expect([none.columns.shift[0], none.warnings.join()]).toEqual([0, expect.stringContaining('none is corrected')]);
  });

  test.each(['default', 'honest'])('keeps rain rain under the preset %s', async (preset) => {
    const rain = (first, days, wetter) =>
      simpleTable(
        days,
        ({ y }, _, row) => ({ day: isoDay(first + row), y: Math.max(0, Math.round(y + wetter)) }),
        first + 1,
      );
    const { model } = await fit(rain(0, 500, 0), { ...OPTIONS, minus: undefined, preset });
    const today = { day: [isoDay(700)], a: [0] };
    const ask = async (wetter) =>
      (await predict(model, today, { recent: rain(600, 100, wetter), quantiles: 19, above: 0.5 })).columns;
    const [{ 'above0.5': drier, ...quantiles }, { 'above0.5': wetter }] = [await ask(-1), await ask(1)];
    expect([drier[0] < 0.2, wetter[0] > 0.5, wetter[0] < 0.9]).toEqual([true, true, true]);
    expect(Object.values(quantiles).every(([value]) => value >= 0 && value % 1 === 0)).toBe(true);
  });

  test('a study replays it, beside the decaying mean', async () => {
    const data = network(0, 160, (day) => 2 * Number(day >= 100));
    const { variables, ...options } = { ...OPTIONS, site: 'station', candidates: 'a', within: 'off' };
    const methods = 'selected,adapted,decaying';
    const { summary } = await study(data, { ...options, folds: 2, adapt: 'lead', methods });
    expect(summary.adapted.crps).toBeLessThan(0.7 * summary.selected.crps);
    expect(summary.decaying.crps).toBeLessThan(summary.selected.crps);
    await expect(study(data, { ...options, folds: 2, methods })).rejects.toThrow(/needs `adapt`/);
  });

  test.each([
    [{ adapt: '2' }, /such as 2d or 36h/],
    [{ adapt: 'c' }, /cannot be negative/],
    [{ adapt: '2d', time: 'a' }, /"a" holds no dates/],
    [{ against: 'other=nothing' }, /no column "nothing"/],
    [{ above: 'day' }, /must hold numbers/],
  ])('score refuses %j', async (options, message) =>
    expect(score(await pooled, upgraded, options)).rejects.toThrow(message),
  );
});

describe('a morning', () => {
  const today = { station: [101, 777, 102, 103], fc: [10, 10, 10, null], a: [0, 0, 50, 0] };

  test('a new site is ordinary, and its interval covers those of the known ones', async () => {
    const rows = { station: [101, 104, 777], fc: [10, 10, 10], a: [0, 0, 0] };
    const { columns } = await predict(await pooled, rows, { strict: true, quantiles: [0.1, 0.5, 0.9] });
    expect(columns['q0.1'][2]).toBeLessThan(columns['q0.5'][0]);
    expect(columns['q0.9'][2]).toBeGreaterThan(columns['q0.5'][1]);
  });

  test('the pooled model answers for a group that is new or too small, also after a refit', async () => {
    const data = pickRows(network(0, 100), (row) => row % 4 < 3 || row < 40);
    const { model } = await fit(data, { like: await grouped, threads: 1 });
    const rows = { station: [104, 777], fc: [10, 10], a: [0, 0] };
    const { columns, warnings } = await predict(model, rows, { strict: true, quantiles: [0.5] });
    expect(columns['q0.5'].every((median) => median > 10 && median < 14)).toBe(true);
    expect(warnings).toEqual([expect.stringContaining('the pooled model forecasts 2 rows')]);
  });

  test('--status writes every row, and --strict then blanks only the doubtful', async () => {
    const { columns, status } = await predict(await pooled, today, { status: true, strict: true, quantiles: [0.5] });
    expect(status).toEqual(['ok', 'ok', 'a is far outside its training range', 'fc is missing']);
    expect([...columns['q0.5']].map(Number.isNaN)).toEqual([false, false, true, true]);
  });

  test('the command takes a column of thresholds', async () => {
    const run = scratch('run');
    await fit(network(0, 30), { ...OPTIONS, by: 'station', out: run });
    const file = csvFile({ ...today, a: [0, 0, 0, 0], warn: [10, 10, null, 10] });
    const { stdout } = await cli(['predict', run, file, '--quantiles', '0.5', '--above', 'warn,10', '--status']);
    expect(stdout.split('\n')).toEqual([
      'q0.5,above_warn,above10,status',
      expect.stringMatching(/^[\d.]+,(0\.\d+),\1,ok$/),
      ',,,no model for this group',
      expect.stringMatching(/^[\d.]+,,[\d.]+,warn is missing$/),
      ',,,fc is missing',
      '',
    ]);
  });
});

describe('verification', () => {
  const fresh = network(400, 60, (_, station) => 2 * Number(station === 2));
  const near = (offset) => fresh.fc.map((value, row) => value + offset + fresh.b[(row + 7 * offset) % 240]);
  const others = {
    ...Object.fromEntries([10, 50, 90].map((level) => [`mos_q${level}`, fresh.fc.map((value) => value + level / 25)])),
    ...Object.fromEntries([1, 2, 3].map((member) => [`ens.${member}`, near(member)])),
    warn: fresh.station.map((station) => station - 90),
    side: fresh.a.map((a) => (a > 0 ? 'high' : 'low')),
  };
  const data = { ...fresh, ...others };
  const options = { above: 'warn', below: 8, against: ['mos=mos_q*', 'ens=ens.*', 'fc'] };

  test('agrees with scoringrules on thresholds and other systems', async () => {
    const { events, against } = await score(await pooled, data, options);
    const { columns } = await predict(await pooled, data, { above: 'warn', below: 8, quantiles: [0.1, 0.5, 0.9] });
    const script = `
import json, sys, numpy as np, scoringrules as sr
d = {name: np.array(values) for name, values in json.load(sys.stdin).items()}
y, stack, levels = d["y"], lambda *names: np.stack([d[name] for name in names], axis=1), np.array([0.1, 0.5, 0.9])
each = [sr.brier_score(1.0 * (y > d["warn"]), d["above_warn"]), sr.brier_score(1.0 * (y < 8), d["below8"])]
each += [sr.crps_quantile(y, stack(*names), levels) for names in (["q0.1", "q0.5", "q0.9"], ["mos_q10", "mos_q50", "mos_q90"])]
each += [sr.crps_ensemble(y, stack("ens.1", "ens.2", "ens.3"), estimator="nrg"), np.abs(y - d["fc"]), np.abs(y - d["q0.5"])]
print(json.dumps([float(np.mean(own)) for own in each]))`;
    const input = JSON.stringify({
      ...data,
      ...Object.fromEntries(Object.entries(columns).map(([name, own]) => [name, [...own]])),
    });
    const theirs = JSON.parse(execFileSync(python(['scoringrules']), ['-c', script], { input, encoding: 'utf8' }));
    const [mos, ens, single] = against;
    expect(against.map(({ kind }) => kind)).toEqual(['quantiles', 'members', 'single']);
    expect([events[0].brier, events[1].brier, mos.own, mos.other, ens.other, single.other, single.medianError]).toEqual(
      theirs.map((own) => expect.closeTo(own, 8)),
    );
    expect(single.low < single.difference && single.difference < single.high && single.high < 0).toBe(true);
  });

  test('names the site at fault whatever it is split by, and draws the thresholds', async () => {
    const out = scratch('scores');
    const { groups, verdict, crps } = await score(await pooled, data, { ...options, by: 'side,lead', out });
    expect(verdict.sites.map(({ key }) => key)).toEqual([{ station: '103' }]);
    expect(groups.map(({ key }) => Object.values(key).join())).toEqual(['high,24', 'high,48', 'low,24', 'low,48']);
    expect(4 * mean(groups.map((group) => group.crps * group.rows))).toBeCloseTo(240 * crps, 8);
    expect(readFileSync(join(out, 'report.html'), 'utf8')).toMatch(
      /station 103 \(too low by .*Reliability of above_warn/s,
    );
  });
});
