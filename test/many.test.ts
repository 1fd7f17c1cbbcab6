// Thousands of groups, made of copies of one real result and model.
import { constants } from 'node:buffer';
import { readdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Collector, fetchBatch, parseAddress, Store, submitBatch } from '@forestep/cluster';
import { range } from '@forestep/core';
import { produce } from '@forestep/execution/outputs';
import { plannedFit } from '@forestep/library/fit';
import { predict } from '@forestep/library/predict';
import { claimFolder, Harvest, storedBatch } from '@forestep/local';
import { checkLimits } from '@forestep/planning/limits';
import { forestAt, openModel, packModel, sourceInMemory } from '@forestep/runs';
import { fit, loadResult, predict as predictOnThreads, result, saveModel } from 'forestep';
import { expect, test } from 'vitest';
import { countHeldBytes, receiveModel } from '../services/cli/src/bridge/models.js';
import { describeModel } from '../services/cli/src/bridge/replies.js';
import { withCluster } from './support/cluster.js';
import { simpleTable } from './support/data.js';
import { fileWith, readJson, scratch } from './support/files.js';

const DATA = simpleTable(240, (_, __, row) => ({ site: `s${row % 4}` }));
const OPTIONS = { target: 'y', variables: 'a', by: 'site', preset: 'honest', trees: 8 };
const folder = scratch('run');
const fitted = fit(DATA, { ...OPTIONS, out: folder, threads: 1 });
const rowOf = (site) => ({ site: [site], a: [0.5] });

async function copiesOf(count) {
  await fitted;
  const batch = storedBatch(folder);
  return { ...batch, runs: range(count).map((run) => ({ ...batch.runs[0], key: { site: `s${run}` } })) };
}

test('one row from a model of 2,000 groups reads the index and one group', async () => {
  const { model } = await fitted;
  const groups = range(2000).map((group) => ({ ...model.header.groups[group % 4], key: { site: `s${group}` } }));
  const [four, path] = [[...model.forests], scratch('model')];
  const large = { header: { ...model.header, groups }, forests: groups.map((_, group) => four[group % 4]) };
  const { size, read } = sourceInMemory(packModel(large));
  let reads = 0;
  const opened = openModel({ size, read: (...place) => ++reads && read(...place) }, 'in memory');
  const expected = await predict(model, rowOf('s3'));
  expect(await predict(opened, fileWith('site,a\n(name),(metres)\ns1999,0.5\n'))).toMatchObject({
    columns: expected.columns,
  });
  // They are the mark, the index's seal, the index, the header's start, and the group's description and trees.
  expect(reads).toBeLessThanOrEqual(7);
  saveModel(large, path);
  expect(await predict(path, rowOf('s1999'))).toEqual(expected);
});

test.each([1, 9000])('a model that lacks a tree is called damaged, for %i rows on two threads', async (rows) => {
  const { model } = await fit(simpleTable(80), { target: 'y', variables: 'a', trees: 8, threads: 1 });
  const bytes = Buffer.from(model.forests[0]);
  bytes.write('"count":9,', bytes.lastIndexOf('"count":8,'));
  await expect(
    predictOnThreads({ header: model.header, forests: [bytes] }, simpleTable(rows), { threads: 2 }),
  ).rejects.toThrow('The model is damaged: The trees end too early.');
});

test('a result that is longer than any string is written and read', async () => {
  const { groups, model } = await fitted;
  const count = 40;
  const long = { ...groups[0].result, version: 'x'.repeat(Math.ceil(constants.MAX_STRING_LENGTH / count)) };
  const out = scratch('run');
  await produce(await copiesOf(count), { out }, async (harvest) => {
    for (const run of range(count)) harvest.take(run, { result: long, forest: model.forests[0] });
  });
  expect(statSync(join(out, 'result.json')).size).toBeGreaterThan(constants.MAX_STRING_LENGTH);
  const read = await loadResult(out);
  expect([read.groups.length, read.groups[count - 1].result.version === long.version]).toEqual([count, true]);
  expect({ ...read.groups[count - 1].result, version: '' }).toEqual({ ...long, version: '' });
  expect(Object.getOwnPropertyDescriptor(read.groups[0].result.diagnostics, 'effects').get).toBeDefined();
  rmSync(out, { recursive: true });
});

test('the results of many groups are those of few, though the numbers of their figures stay packed', async () => {
  const { groups, model } = await fitted;
  const out = scratch('run');
  const take = async (harvest) => {
    for (const run of range(1001)) harvest.take(run, { result: groups[run % 4].result, forest: model.forests[0] });
  };
  const many = await produce(await copiesOf(1001), { out }, take);
  const { result } = many.groups[1000];
  expect(Object.getOwnPropertyDescriptor(result.diagnostics, 'effects').get).toBeDefined();
  expect(JSON.stringify(result)).toBe(JSON.stringify(groups[0].result));
  expect(structuredClone(many.groups)).toEqual(readJson(out, 'result.json').groups);
  result.diagnostics.effects = [];
  expect(JSON.parse(JSON.stringify(result)).diagnostics.effects).toEqual([]);
});

test('without a folder, models past a limit go to a file that has no name', async () => {
  const { groups } = await fitted;
  const [count, forest] = [10, Buffer.alloc(15e6, 'trees')];
  const { model } = await produce(await copiesOf(count), {}, async (harvest) => {
    for (const run of range(count)) harvest.take(run, { result: groups[0].result, forest });
  });
  expect([0, count - 1].map((group) => forestAt(model.forests, group) === forest)).toEqual([true, false]);
  expect(forest.equals(model.forests[count - 1])).toBe(true);
});

test('a model that is too large for Python and R is left in a file, with or without a folder', async () => {
  const { model } = await fitted;
  const file = join(folder, 'model.forestep');
  const { size } = statSync(file);
  expect(describeModel(model, undefined, size).model).toHaveLength(size);
  expect(describeModel(model, file, size - 1).model).toBe(file);
  const { model: path, warnings } = describeModel(model, undefined, size - 1);
  expect(warnings).toEqual([expect.stringContaining(`temporary file ${path}`)]);
  expect(await predict(path, DATA)).toEqual(await predict(folder, DATA));
  rmSync(dirname(path), { recursive: true });
});

test("the engine's limit on memory leaves out the models that it was sent, and not those in files", async () => {
  const packed = packModel((await fitted).model);
  for (const sent of [packed, packed, folder]) await receiveModel(sent);
  expect(countHeldBytes()).toBe(packed.length);
});

test('groups whose results cannot fit in memory are refused before any fit', async () => {
  const batch = await copiesOf(1);
  const planOf = (count, candidates = []) => ({ batch, specs: Array(count).fill({ candidates }) });
  expect(() => checkLimits(planOf(20_000), scratch('run'))).not.toThrow();
  expect(() => checkLimits(planOf(20_000, Array(50_000)), undefined)).toThrow(/--max-old-space-size=174080,/);
  expect(() => checkLimits(planOf(2e6), undefined)).toThrow(/results of 2,000,000 groups need more than/);
});

test('Redis lets go of the models that a folder has, and the same command finishes from there', () =>
  withCluster(['scheduler', 'selection', 'worker'], async ({ redis, url }) => {
    const [store, out] = [new Store(redis, parseAddress({ redis: url })), scratch('run')];
    const { id } = await submitBatch(store, (await plannedFit(DATA, OPTIONS)).plan);
    const batch = await fetchBatch(store, id);
    claimFolder(out, batch)();
    const harvest = new Harvest(batch, out);
    await new Collector(store, id, batch, harvest, 0).collect({});
    harvest.close();
    expect(await redis.keys('*:forest')).toEqual([]);
    await expect(result(id, { redis: url })).rejects.toThrow(`too large to stay in Redis, and are in ${out} on`);
    const finished = await fit(DATA, { ...OPTIONS, out, redis: url });
    expect([finished, readdirSync(out)]).toEqual([await fitted, expect.not.arrayContaining(['groups.part'])]);
    expect(await predict(out, DATA)).toEqual(await predict(folder, DATA));
  }));
