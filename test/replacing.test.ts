// A nightly job replaces its model in one step.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fit, loadResult, predict } from 'forestep';
import { expect, test } from 'vitest';
import { simpleTable } from './support/data.js';
import { csvFile, scratch } from './support/files.js';
import { cli, startCli, until } from './support/processes.js';

const stations = (names, shift) =>
  simpleTable(60 * names.length, ({ y }, _, row) => ({ station: names[row % names.length], y: y + shift }));
const mediansOf = async (model) =>
  [...(await predict(model, { station: ['A', 'B', 'new'], a: [0, 0, 0] }, { quantiles: [0.5] })).columns['q0.5']].map(
    (median) => Math.round(median / 10) + 0,
  );

async function startFolder() {
  const out = scratch('model');
  await fit(stations(['A', 'B'], 0), { target: 'y', variables: 'a', by: 'station', fallback: true, trees: 20, out });
  return out;
}

test('an update takes the place of its model, night after night, and keeps the one before', async () => {
  const out = await startFolder();
  const update = (data) => cli(['fit', csvFile(data), '--like', out, '--update', '--out', out]);
  expect(await update(stations(['A'], 10))).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('pooled model stays'),
  });
  expect([await mediansOf(out), await mediansOf(join(out, 'previous'))]).toEqual([
    [1, 0, 0],
    [0, 0, 0],
  ]);
  expect((await update(stations(['A', 'B'], 20))).stderr).not.toContain('pooled model stays');
  expect([await mediansOf(out), await mediansOf(join(out, 'previous'))]).toEqual([
    [2, 2, 2],
    [1, 0, 0],
  ]);
  expect([(await loadResult(out)).groups.length, existsSync(join(out, 'next'))]).toEqual([3, false]);
});

test('a job that is killed leaves the old model, and the next one goes through', async () => {
  const out = await startFolder();
  const before = readFileSync(join(out, 'model.forestep'));
  const job = startCli(['fit', csvFile(stations(['A', 'B'], 10)), '--like', out, '--out', out, '--trees', 5000]);
  await until(() => existsSync(join(out, 'next/run.json')));
  await job.stop('SIGKILL');
  expect(readFileSync(join(out, 'model.forestep')).equals(before)).toBe(true);
  const { model } = await fit(stations(['A', 'B'], 20), { like: join(out, 'model.forestep'), out });
  expect([await mediansOf(out), await mediansOf(model)]).toEqual([
    [2, 2, 2],
    [2, 2, 2],
  ]);
});

test.each(['next', 'previous'])("a folder %s of the user's own is not touched", async (name) => {
  const out = await startFolder();
  mkdirSync(join(out, name));
  writeFileSync(join(out, name, 'observations.csv'), 'mine');
  await expect(fit(stations(['A'], 10), { like: out, update: true, out })).rejects.toThrow(/holds observations.csv/);
  expect([existsSync(join(out, name, 'observations.csv')), await mediansOf(out)]).toEqual([true, [0, 0, 0]]);
});
