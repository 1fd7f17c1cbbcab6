// Tables that are read in place: the simulated one of FORESTEP_DATA, as Parquet. TABLES names some as ROWSxCOLUMNS, or as
// ROWSx40+SHIFT for one with a rare effect. A hundred million rows take 19 GB under node_modules/.cache. PEER=1 adds LightGBM,
// which holds each table whole, and stops it once it has had twice the processor time of forestep's tasks.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { sum } from '@forestep/core';
import { readTable } from '@forestep/table';
import { withCluster } from '../../support/cluster.js';
import { ROOT, scratch } from '../../support/files.js';
import { shared } from '../../support/shared.js';
import { peersPython } from '../boosters.js';
import { byForestep, byLightGbm } from '../boosting.js';
import { heading, measured, peakOf, row } from '../measure.js';
import { scheduleTasks } from './speed-up.js';

const FOLDER = join(ROOT, 'node_modules/.cache/huge-tables');
const TWELVE = 'station x1 x5 x10 x11 x13 x15 x20 x23 x29 x36 x38'.split(' ');

async function tableNamed(name) {
  const [rows, columns, shift = 0] = name.split(/[x+]/).map(Number);
  const [train, test] = [
    [name, rows, 1],
    [`test-${columns}+${shift}`, 20_000, 2],
  ].map(([own, count, seed]) => {
    const path = join(FOLDER, own);
    if (existsSync(path)) return path;
    const words = [
      join(import.meta.dirname, 'tables.py'),
      shared('large/rich.py'),
      `${path}.part`,
      count,
      columns,
      shift,
      seed,
    ];
    execFileSync(peersPython(), words.map(String), { stdio: 'inherit' });
    renameSync(`${path}.part`, path);
    return path;
  });
  const [{ values: observed }] = (await readTable(test, { choose: () => ['y'] })).columns;
  const bytes = sum(readdirSync(train).map((file) => statSync(join(train, file)).size));
  return { name, train, test, observed, options: ['--target', 'y'], bytesACell: bytes / rows / (columns + 1) };
}

const listTables = (usual) => Promise.all((process.env.TABLES ?? usual).split(',').map(tableNamed));

function describeSet({ selected }) {
  const others = selected.filter((name) => !TWELVE.includes(name));
  return `${selected.length - others.length} of 12${others.map((name) => `, ${name}`).join('')}`;
}

async function throughCluster(cluster, table) {
  const record = scratch('tasks.jsonl');
  const recording = { RECORD: record, NODE_OPTIONS: `--import ${new URL('./recorder.mjs', import.meta.url)}` };
  const worker = await cluster.started(
    'worker',
    ['--threads', 2, '--log-level', 'info', '--allow-read', FOLDER],
    recording,
  );
  const more = ['--redis', cluster.url, '--shared'];
  const detached = await measured(['select', table.train, ...table.options, ...more, '--detach']);
  const own = await byForestep(table, { more });
  const lines = (text) =>
    text
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  const openings = lines(cluster.selection.stderr).flatMap(({ msg, time }) =>
    msg === 'round opened' ? new Date(time).getTime() : [],
  );
  const tasks = lines(readFileSync(record, 'utf8')).filter(({ at }) => at >= openings[0] - 100);
  const peaks = [Math.max(detached.peak, own.peak), peakOf(cluster.server), peakOf(worker)];
  return { own, detached, peaks, tasks, openings };
}

export async function huge() {
  const [threads, scheduled, forPeer] = [[1, 2, 10, 50, 200], [], []];
  const peaks = ['Client MB', 'Redis MB', 'Worker MB'];
  const times = ['Seconds to detach', 'Seconds', "Tasks' seconds"];
  heading('Through the cluster, with a worker of two threads', 'Table', 'Selected', 'CRPS', ...times, ...peaks);
  const tables = await listTables('10000000x40,100000000x40,1000000x1000');
  for (const table of tables) {
    const { own, detached, peaks, tasks, openings } = await withCluster(['scheduler', 'selection'], (cluster) =>
      throughCluster(cluster, table),
    );
    const taken = [detached.wall, detached.wall + own.wall, sum(tasks.map(({ seconds }) => seconds))];
    const figures = [table.name, describeSet(own.result), own.crps.toFixed(4), ...taken, ...peaks];
    scheduled.push([table.name, threads.map((count) => scheduleTasks(tasks, openings, { ...table, threads: count }))]);
    forPeer.push({ ...table, mostSeconds: 2 * taken[2] });
    row(...figures);
  }
  heading('Computed seconds, and the speed-up, by threads', 'Table', ...threads.map(String));
  for (const [name, all] of scheduled)
    row(name, ...all.map((own) => `${own.toFixed(0)} (${(all[0] / own).toFixed(1)})`));
  if (process.env.PEER !== '1') return;
  heading('LightGBM on all columns', 'Table', 'CRPS', 'Processor seconds');
  for (const table of forPeer) {
    const { crps, cpu } = byLightGbm(table);
    row(table.name, crps?.toFixed(4) ?? 'unfinished', cpu);
  }
}

/** THREADS lists the counts to try. */
export async function hugeOnThreads() {
  heading('On threads', 'Table', 'Threads', 'Selected', 'CRPS', 'Seconds', 'Dry run', 'Peak MB', 'Dry run');
  for (const table of await listTables('1000000x40,10000000x40+3')) {
    for (const threads of (process.env.THREADS ?? '2,1').split(',')) {
      const more = ['--threads', threads];
      const dry = JSON.parse(
        (await measured(['select', table.train, ...table.options, ...more, '--json', '--dry-run'])).stdout,
      );
      const { result, crps, wall, peak } = await byForestep(table, { more });
      const expected = dry.seconds.map(Math.round).join(' to ');
      row(table.name, threads, describeSet(result), crps.toFixed(4), wall, expected, peak, dry.memoryBytes / 1e6);
    }
  }
}
