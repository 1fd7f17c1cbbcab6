// Many small groups, really fitted: on threads and through the cluster. GROUP_COUNTS sets their numbers.
import { appendFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random, range } from '@forestep/core';
import { withCluster } from '../support/cluster.js';
import { fileWith, scratch } from '../support/files.js';
import { alternate, heading, measured, median, peakOf, row } from './measure.js';

const GROUPS = (process.env.GROUP_COUNTS ?? '20,2000,20000').split(',').map(Number);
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
    ...['Groups', 'fit', 'Model MB', 'result.json MB', 'predict one row', 'predict a row of each'],
    ...['score 10 rows of each', 'report', 'fit on the cluster', 'Redis peak MB'],
  );
  const oneRow = fileWith('site,a,b\ns1,0.5,0\n');
  for (const count of GROUPS) {
    const [data, out] = [writeGroups(count, ROWS_A_GROUP, 1), scratch('run')];
    const fitted = await measured(['fit', data, ...FIT, '--out', out]);
    const peaks = [];
    const [wall] = await alternate([
      async () => {
        const own = await measured(['predict', out, oneRow]);
        peaks.push(own.peak);
        return own.wall;
      },
    ]);
    const uses = [
      { wall, peak: median(peaks) },
      await measured(['predict', out, writeGroups(count, 1, 2)]),
      await measured(['score', out, writeGroups(count, 10, 3)]),
      await measured(['report', out]),
    ];
    const onCluster = await withCluster(['scheduler', 'selection'], async (cluster) => {
      await cluster.started('worker', ['--threads', 2, '--log-level', 'info']);
      const own = await measured(['fit', data, ...FIT, '--out', scratch('run'), '--redis', cluster.url]);
      return [cell(own), peakOf(cluster.server)];
    });
    const sizes = ['model.forestep', 'result.json'].map((name) => statSync(join(out, name)).size / 1e6);
    row(String(count), cell(fitted), ...sizes, ...uses.map(cell), ...onCluster);
  }
}
