// Scoring a saved model, refitting it, and the folds that match how it will be used.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { mean, range } from '@forestep/core';
import { fit, predict, score, select, study } from 'forestep';
import { describe, expect, test } from 'vitest';
import { withCluster } from './support/cluster.js';
import { forecastTable, isoDay, simpleTable, tableOf } from './support/data.js';
import { csvFile, readJson, scratch } from './support/files.js';
import { cli, cliJson } from './support/processes.js';
import { python } from './support/python.js';
import { storedFolder } from './support/stored.js';

/** At the site `up` the forecast's error follows a, and at `down` it follows b. */
const days = (seed, shift = () => 0) =>
  simpleTable(
    700,
    ({ a, b, c, noise }, _, row) => {
      const site = row % 2 ? 'up' : 'down';
      return {
        site,
        day: isoDay(row >> 1),
        fc: 10 + 3 * c,
        y: 10 + 3 * c + 2 * (row % 2 ? a : b) + noise + shift(site),
      };
    },
    seed,
  );
const OPTIONS = { target: 'y', minus: 'fc', time: 'day', by: 'site', candidates: 'a,b', within: 'off' };
const selected = select(days(1), OPTIONS);

describe('score', () => {
  test.each(['default', 'honest'])('agrees with scoringrules under the preset %s', async (preset) => {
    const { model } = await fit(days(1), { target: 'y', minus: 'fc', variables: 'a,b', preset, trees: 100 });
    const fresh = { ...days(2), w: range(700).map((row) => 1 + (row % 3)) };
    const found = await score(model, fresh, { weights: 'w' });
    const levels = range(999).map((level) => (level + 0.5) / 999);
    const members = Object.values((await predict(model, fresh, { quantiles: levels })).columns).map((own) => [...own]);
    const script = `
import json, sys, numpy as np, scoringrules as sr
d = {name: np.array(values) for name, values in json.load(sys.stdin).items()}
climate = np.tile(d["past"], (len(d["y"]), 1))
each = [sr.crps_ensemble(d["y"], own, estimator="qd") for own in (d["members"].T, climate)]
each += [np.abs(d["fc"] - d["y"]), d["members"].mean(axis=0) - d["y"]]
print(json.dumps([float(np.average(own, weights=d["w"])) for own in each]))`;
    const input = JSON.stringify({ members, past: days(1).y, y: fresh.y, fc: fresh.fc, w: fresh.w });
    const theirs = JSON.parse(execFileSync(python(['scoringrules']), ['-c', script], { input, encoding: 'utf8' }));
    expect([found.crps, found.climate.crps, found.raw.crps, found.bias]).toEqual(
      theirs.map((own) => expect.closeTo(own, 2.5)),
    );
  });

  test('gives groups and months, and finds a sound model sound', async () => {
    const fresh = days(2);
    fresh.y[0] = null;
    const found = await score((await selected).model, fresh);
    expect(found).toMatchObject({
      rows: 699,
      drift: { isWorse: false },
      warnings: [expect.stringContaining('1 row without "y"')],
    });
    expect(found.groups.map(({ key, rows }) => [key.site, rows])).toEqual([
      ['down', 349],
      ['up', 350],
    ]);
    expect(found.months.map(({ month }) => month)).toEqual(range(12).map((month) => isoDay(31 * month).slice(0, 7)));
    expect(Math.abs(found.intervals[1].coverage - 0.8)).toBeLessThan(0.05);
    expect(Math.max(...found.pit)).toBeLessThan(100);
    expect(found.raw.skill).toBeCloseTo(1 - found.crps / found.raw.crps, 12);
  });

  test('says plainly where the model has become worse, and writes a report', async () => {
    const [run, out] = [scratch('run'), scratch('scores')];
    await select(days(1), { ...OPTIONS, out: run });
    const file = csvFile(days(2, (site) => 2 * (site === 'up')));
    const { stdout } = await cli(['score', run, file, '--out', out]);
    expect(stdout).toMatch(/has become worse.*^site down[^\n]*%\n^site up.*? -[12]\.\d+ [^\n]*worse than expected$/ms);
    expect(await cliJson(['score', run, file])).toEqual(readJson(out, 'score.json'));
    expect(['report.html', 'scores.csv'].every((name) => existsSync(join(out, name)))).toBe(true);
    expect(await cli(['score', run, file, '--out', run])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('holds a run'),
    });
  });

  test('needs observations', async () => {
    const { y, ...rest } = days(2);
    await expect(score((await selected).model, rest)).rejects.toThrow(/has no column "y"/);
    await expect(score((await selected).model, { ...rest, y: y.map(() => null) })).rejects.toThrow(
      /none can be scored/,
    );
  });
});

describe('fit', () => {
  test('--like on the same data gives the same model, with the variables of each group', async () => {
    const { model, groups } = await selected;
    const again = await fit(days(1), { like: model });
    expect(again.groups.map(({ result }) => result.selected)).toEqual([['b'], ['a']]);
    expect(again.groups.map(({ result }) => result.blockLength)).toEqual(
      groups.map(({ result }) => result.blockLength),
    );
    expect(await predict(again.model, days(2))).toEqual(await predict(model, days(2)));
  });

  test('--like learns from newer data, and names the groups that came and went', async () => {
    const newer = days(3, () => 5);
    const { model, groups, warnings } = await fit(
      { ...newer, site: newer.site.map((site) => (site === 'up' ? site : 'new')) },
      { like: (await selected).model },
    );
    expect([groups[0].error, warnings]).toEqual([
      expect.stringContaining('no variables for this group'),
      [expect.stringContaining('site down')],
    ]);
    expect((await predict(model, { site: ['up'], a: [0], fc: [10] })).columns['q0.5'][0]).toBeCloseTo(15, 0);
  });

  test('--like keeps features, bounds, weights and the loss', async () => {
    const data = forecastTable();
    Object.assign(data, { w: data.p2.map(Math.abs) });
    const options = { minus: 't_mean', weights: 'w', bounds: '-40,', loss: 'upper:0.7', trees: 30, seed: 5 };
    const first = await fit(data, {
      target: 'obs',
      members: 't.*',
      harmonics: true,
      time: 'date',
      variables: 'p1,year_cos',
      ...options,
    });
    const again = await fit(data, { like: first.model });
    expect([again.settings, again.forest]).toEqual([first.settings, first.forest]);
  });

  test('a model of format 1 is scored and refitted with what it has', async () => {
    const [run, data] = ['run', 'data.csv'].map((name) => join(storedFolder(1), name));
    const found = await score(run, data);
    expect([found.rows, found.climate, found.raw.skill > 0.5]).toEqual([120, undefined, true]);
    expect(await fit(data, { like: run })).toMatchObject({ selected: ['a', 'b'], minus: 'base' });
  });

  test('gives the same on a cluster, with weights and bounds', () =>
    withCluster(['scheduler', 'selection', 'worker'], async ({ url }) => {
      const data = { ...days(1), w: range(700).map((row) => 1 + (row % 3)) };
      const options = { target: 'y', minus: 'fc', variables: 'a,b', weights: 'w', bounds: '-20,40', trees: 30 };
      const [here, there] = [await fit(data, options), await fit(data, { ...options, redis: url })];
      expect([there, there.model.header]).toEqual([here, here.model.header]);
      expect(await predict(there.model, data)).toEqual(await predict(here.model, data));
    }));

  test.each([
    [{ target: 'y' }, /`variables` is required/],
    [{ variables: 'a' }, /`target` is required/],
    [{ target: 'y', variables: 'day' }, /"day" cannot be a variable/],
    [{ like: 'nowhere' }, /nowhere/],
  ])('refuses %j', (options, message) => expect(fit(days(1), options)).rejects.toThrow(message));
});

describe('a study', () => {
  test('with --folds forward never learns from the future', async () => {
    const data = simpleTable(1460, (_, __, row) => ({ day: isoDay(row) }));
    const later = { ...data, y: data.y.map((y, row) => (row >= 1096 ? 50 - y : y)) };
    const foldsOf = async (own) =>
      (await study(own, { target: 'y', time: 'day', folds: 'forward', trees: 20 })).groups[0].folds;
    const [before, after] = [await foldsOf(data), await foldsOf(later)];
    expect(before.map(({ fold }) => fold)).toEqual(['2016', '2017', '2018']);
    expect(after.slice(0, 2)).toEqual(before.slice(0, 2));
  });

  test('with --folds blocks leaves sites out whole, and otherwise says that it does not', async () => {
    const sites = tableOf(20, (random) => ({ height: random.normal(), offset: 3 * random.normal() }));
    const data = simpleTable(600, ({ noise }, _, row) => ({
      site: `s${row % 20}`,
      day: isoDay(Math.floor(row / 20)),
      height: sites.height[row % 20],
      y: sites.offset[row % 20] + noise,
    }));
    const options = {
      target: 'y',
      time: 'day',
      blockBy: 'site',
      candidates: 'height',
      methods: 'full,none',
      nodeSize: 3,
      trees: 50,
    };
    const [byTime, bySite] = [
      await study(data, { ...options, folds: 3 }),
      await study(data, { ...options, folds: 'blocks' }),
    ];
    expect([byTime.summary.full.skill > 0.1, bySite.summary.full.skill < 0.03]).toEqual([true, true]);
    expect([byTime, bySite].map(({ warnings }) => warnings.join().includes('--folds blocks'))).toEqual([true, false]);
    await expect(study(data, { ...options, blockBy: undefined, folds: 'blocks' })).rejects.toThrow(/needs `blockBy`/);
  });

  test("scores the loss that it selected for, also a user's own", async () => {
    const data = simpleTable(400, (_, __, row) => ({ day: isoDay(row) }));
    const options = { target: 'y', time: 'day', folds: 2, methods: 'selected,none', trees: 30 };
    const loss = (y, [quantile]) => 2 * (y - quantile) * (0.9 - Number(y < quantile));
    const [builtIn, own] = [
      await study(data, { ...options, loss: 'quantile:0.9' }),
      await study(data, { ...options, loss, quantiles: [0.9] }),
    ];
    const losses = [0, 200].flatMap((first) => {
      const known = data.y.toSpliced(first, 200).sort((a, b) => a - b);
      return data.y.slice(first, first + 200).map((y) => loss(y, [known[179]]));
    });
    expect(builtIn.summary.none.loss).toBeCloseTo(mean(losses), 8);
    expect(own.summary.selected.loss).toBeCloseTo(builtIn.summary.selected.loss, 8);
  });
});
