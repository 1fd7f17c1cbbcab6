// Many small groups, really fitted: on threads and through the cluster. GROUP_COUNTS sets their numbers.
import { strictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { appendFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random, range } from '@forestep/core';
import { loadModel, saveModel } from '@forestep/daily/models';
import { forestAt, listForests } from '@forestep/runs';
import { withCluster } from '../support/cluster.js';
import { fileWith, scratch } from '../support/files.js';
import { heading, measured, median, peakOf, row } from './measure.js';

const GROUPS = (process.env.GROUP_COUNTS ?? '2000,20000').split(',').map(Number);
const FILES = ['model.forestep', 'result.json'];
const ROWS_A_GROUP = 60;
const FIT = ['--target', 'y', '--variables', 'a,b', '--by', 'site', '--quiet'];

function writeGroups(groups, rows, seed) {
  const [path, random] = [scratch('groups.csv'), new Random(seed)];
  writeFileSync(path, 'site,a,b,y\n');
  for (const group of range(groups)) {
    const lines = range(rows).map(() => {
      const [a, b, noise] = range(3).map(() => random.normal());
      return `s${group},${[a, b, (group % 7) + 2 * a + Math.exp(b / 3) * noise].map((value) => value.toFixed(3))}\n`;
    });
    appendFileSync(path, lines.join(''));
  }
  return path;
}

const cell = ({ wall, peak }) => `${wall.toPrecision(3)} s, ${Math.round(peak)} MB`;

export async function groups() {
  heading(
    `Groups of ${ROWS_A_GROUP} rows at default settings (time, and the command's peak memory)`,
    ...['Groups', 'fit', 'Model MB', 'result.json MB', 'predict a row of each'],
    ...['score 10 rows of each', 'report', 'fit on the cluster', 'Redis peak MB'],
  );
  for (const count of GROUPS) {
    const [data, out] = [writeGroups(count, ROWS_A_GROUP, 1), scratch('run')];
    const fitted = await measured(['fit', data, ...FIT, '--out', out]);
    const uses = [
      await measured(['predict', out, writeGroups(count, 1, 2)]),
      await measured(['score', out, writeGroups(count, 10, 3)]),
      await measured(['report', out]),
    ];
    const onCluster = await withCluster(['scheduler', 'selection'], async (cluster) => {
      await cluster.started('worker', ['--threads', 2, '--log-level', 'info']);
      const there = scratch('run');
      const own = await measured(['fit', data, ...FIT, '--out', there, '--redis', cluster.url]);
      for (const name of FILES) execFileSync('cmp', [join(out, name), join(there, name)]);
      return [cell(own), peakOf(cluster.server)];
    });
    const sizes = FILES.map((name) => statSync(join(out, name)).size / 1e6);
    row(String(count), cell(fitted), ...sizes, ...uses.map(cell), ...onCluster);
  }
}

/** Large models are made of copies of 20 real groups. The row is of the last group, and the sizes take turns. */
export async function oneRow() {
  const out = scratch('run');
  await measured(['fit', writeGroups(20, 3000, 1), ...FIT, '--out', out]);
  const { header, forests } = await loadModel(out);
  const sizes = [20, 2000, 20_000].map((count) => {
    const path = scratch('model.forestep');
    saveModel(
      {
        header: {
          ...header,
          groups: range(count).map((at) => ({ ...header.groups[at % 20], key: { site: `s${at}` } })),
        },
        forests: listForests(range(count).map((at) => forestAt(forests, at % 20))),
      },
      path,
    );
    return { count, path, data: fileWith(`site,a,b\ns${count - 1},0.5,0\n`), found: [] };
  });
  for (const _ of range(11))
    for (const { path, data, found } of sizes) found.push(await measured(['predict', path, data]));
  heading('One row from a model of groups of 3,000 rows', 'Groups', 'Model MB', 'Seconds', 'Peak MB');
  for (const { count, path, found } of sizes) {
    strictEqual(found[0].stdout, sizes[0].found[0].stdout);
    const middle = ['wall', 'peak'].map((name) => median(found.map((own) => own[name])));
    row(String(count), statSync(path).size / 1e6, ...middle);
    rmSync(path);
  }
}
