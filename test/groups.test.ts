// Models and results of many groups: read group by group, kept as they finish, and given back without a fit.
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { mean } from '@forestep/core';
import { howSampled } from '@forestep/stepwise';
import { experiment, fit, loadModel, predict, select, study } from 'forestep';
import { describe, expect, test } from 'vitest';
import { isoDay, simpleTable } from './support/data.js';
import { scratch } from './support/files.js';

const sites = (seed, names, shift = 0) =>
  simpleTable(
    60 * names.length,
    ({ y }, _, row) => ({
      site: names[row % names.length],
      day: isoDay(12 * Math.floor(row / names.length)),
      y: y + shift,
    }),
    seed,
  );
const DATA = sites(1, ['east', 'north', 'south', 'west']);
const OPTIONS = { target: 'y', by: 'site', trees: 8, shadows: 4, threads: 1 };
const whole = scratch('run');
const selected = select(DATA, { ...OPTIONS, out: whole });
const rowOf = (site) => ({ site: [site], a: [0.5], b: [0], c: [0] });
const bytesIn = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'latin1')]));

/** Runs a function of the library, and notes what it says and which runs it fits. */
async function watched(run) {
  const [notices, fitted] = [[], new Set()];
  const result = await run({ onNotice: (text) => notices.push(text), onProgress: ({ group }) => fitted.add(group) });
  return { result, notices: notices.join('\n'), fitted: [...fitted] };
}

describe('a model file', () => {
  test('unpacks as a header and the trees, and loads as the model that was saved', async () => {
    const { header, forests } = (await select(DATA, OPTIONS)).model;
    await selected;
    const expected = Buffer.concat([Buffer.from(`${JSON.stringify(header)}\n`), ...forests]);
    expect(gunzipSync(readFileSync(join(whole, 'model.forestep'))).equals(expected)).toBe(true);
    const loaded = structuredClone(await loadModel(whole));
    expect(loaded.header).toEqual(header);
    expect(loaded.forests.map((own, group) => [own.length, Buffer.compare(own, forests[group])])).toEqual(
      forests.map(({ length }) => [length, 0]),
    );
  });

  test('that is damaged in one group names it, and still forecasts for the others', async () => {
    const { model } = await selected;
    const [bytes, path] = [readFileSync(join(whole, 'model.forestep')), scratch('model')];
    bytes[bytes.lastIndexOf('{"keys"') - 100] ^= 1;
    writeFileSync(path, bytes);
    expect(await predict(path, rowOf('east'))).toEqual(await predict(model, rowOf('east')));
    await expect(predict(path, rowOf('west'))).rejects.toThrow(/is damaged in the group site west/);
    writeFileSync(path, bytes.subarray(0, -1));
    await expect(loadModel(path)).rejects.toThrow(/is damaged: its index/);
  });
});

test('an interrupted run keeps the models of its finished groups', async () => {
  await selected;
  const [out, interruption] = [scratch('run'), new AbortController()];
  const onProgress = ({ runs }) => runs.done === 3 && interruption.abort();
  await expect(select(DATA, { ...OPTIONS, out, onProgress, signal: interruption.signal })).rejects.toThrow();
  // The last of the three is torn, as by a crash.
  writeFileSync(join(out, 'groups.part'), readFileSync(join(out, 'groups.part')).subarray(0, -5));
  const { notices, fitted } = await watched((listeners) => select(DATA, { ...OPTIONS, out, ...listeners }));
  expect([notices, fitted]).toEqual([expect.stringContaining('2 finished groups'), ['site south', 'site west']]);
  expect(bytesIn(out)).toEqual(bytesIn(whole));
});

describe('the command of a finished folder', () => {
  const quick = { trees: 8, threads: 1 };
  test.each([
    ['select', (more) => select(DATA, { ...OPTIONS, ...more })],
    ['fit', (more) => fit(DATA, { target: 'y', variables: 'a', ...quick, ...more })],
    ['study', (more) => study(DATA, { target: 'y', time: 'day', methods: 'none,selected', ...quick, ...more })],
    [
      'experiment',
      (more) => experiment({ models: [1], rho: [0], rows: [60], repeats: 1, methods: 'paper', ...quick, ...more }),
    ],
  ])('%s gives the stored result without a fit, and makes a lost report again', async (_, run) => {
    const out = scratch('run');
    const first = await run({ out });
    const [before, written] = [bytesIn(out), statSync(join(out, 'result.json')).ino];
    rmSync(join(out, 'report.html'));
    const { result, notices, fitted } = await watched((listeners) => run({ out, ...listeners }));
    expect([result, result.model?.header, fitted]).toEqual([first, first.model?.header, []]);
    expect(notices).toContain('its stored result');
    expect([bytesIn(out), statSync(join(out, 'result.json')).ino]).toEqual([before, written]);
  });

  test('makes a damaged model or result again, and refuses other data', async () => {
    const out = scratch('run');
    const run = (data) => fit(data, { target: 'y', variables: 'a', by: 'site', ...quick, out });
    await run(DATA);
    const before = bytesIn(out);
    for (const name of ['model.forestep', 'result.json']) {
      const bytes = readFileSync(join(out, name));
      writeFileSync(join(out, name), bytes.fill(0, bytes.length >> 1, (bytes.length >> 1) + 8));
      await run(DATA);
      expect(bytesIn(out)).toEqual(before);
    }
    await expect(run({ ...DATA, y: DATA.y.with(0, 0) })).rejects.toThrow(/holds a run on other data/);
  });
});

describe('fit', () => {
  test('does not speak of a selection', async () => {
    const empty = await select(DATA, { ...OPTIONS, candidates: 'b,c', within: 'off' });
    expect(empty.warnings).toEqual([expect.stringContaining('Nothing was selected')]);
    const given = await fit(DATA, { target: 'y', variables: 'a', by: 'site', trees: 8 });
    expect(given.warnings).toEqual([]);
    // The search for variables uses a sample of a table this long.
    const [long, quick] = [simpleTable(21_000), { target: 'y', trees: 8, threads: 1 }];
    const both = [await select(long, { ...quick, maxSteps: 1 }), await fit(long, { ...quick, variables: 'a' })];
    expect(both.map((own) => /were chosen/.test(howSampled(own)))).toEqual([true, false]);
  });

  test('--like with another preset keeps the loss and the seed', async () => {
    const { model } = await fit(DATA, {
      target: 'y',
      variables: 'a',
      preset: 'honest',
      trees: 8,
      loss: 'upper:0.7',
      seed: 5,
    });
    const { settings } = await fit(DATA, { like: model, preset: 'default', trees: 8 });
    expect(settings).toMatchObject({
      preset: 'default',
      loss: 'upper:0.7',
      seed: 5,
      quantiles: model.header.settings.quantiles,
    });
  });
});

describe('fit --like --update', () => {
  const at = (forests, group) => Buffer.from(forests[group]).toString('latin1');

  test('refits and adds the groups of the data, and keeps the others bit for bit', async () => {
    const { model } = await selected;
    const [out, newer] = [scratch('run'), sites(2, ['north', 'zenith'], 20)];
    const updated = await fit(newer, { like: whole, update: true, out, threads: 1 });
    expect(updated.warnings).toEqual([expect.stringMatching(/nothing for site zenith.*most groups have: a\./)]);
    const { header, forests } = await loadModel(out);
    expect(header.groups.map(({ key }) => key.site)).toEqual(['east', 'north', 'south', 'west', 'zenith']);
    expect([0, 1, 2, 3].map((group) => at(forests, group) === at(model.forests, group))).toEqual([
      true,
      false,
      true,
      true,
    ]);
    expect(await predict(out, rowOf('west'))).toEqual(await predict(model, rowOf('west')));
    for (const site of ['north', 'zenith'])
      expect((await predict(out, rowOf(site))).columns['q0.5'][0]).toBeGreaterThan(18);
    const other = await loadModel(out);
    await expect(fit(newer, { like: other, update: true, out })).rejects.toThrow(/holds a run/);
  });

  test.each([
    ['the model piles up and the new group does not', (y) => Math.max(0, y), (y) => 5 + Math.abs(y)],
    ['only the new group piles up', (y) => y, (y) => Math.max(0, y)],
  ])('the new group learns the same response as the kept ones, where %s', async (_, before, after) => {
    const shape = (data, change) => ({ ...data, y: data.y.map(change), raw: data.b.map((b) => 50 + b) });
    const options = { target: 'y', minus: 'raw', variables: 'a', by: 'site', trees: 8, threads: 1 };
    const { model } = await fit(shape(sites(1, ['east', 'west']), before), options);
    const newer = shape(sites(2, ['zenith']), after);
    const updated = await fit(newer, { like: model, update: true, threads: 1 });
    const { minusIsVariable, bounds } = updated.groups[0].result;
    expect({ minusIsVariable, bounds }).toEqual({
      minusIsVariable: model.header.minusIsVariable,
      bounds: model.header.bounds,
    });
    const medians = (await predict(updated.model, newer)).columns['q0.5'];
    expect(Math.abs(mean(medians) - mean(newer.y))).toBeLessThan(1);
  });

  test('refuses what the kept groups could not share', async () => {
    const { model } = await selected;
    await expect(fit(DATA, { like: model, update: true, minus: 'b' })).rejects.toThrow(/`minus` cannot be given/);
    await expect(fit(DATA, { target: 'y', variables: 'a', update: true })).rejects.toThrow(/needs `like`/);
  });
});
