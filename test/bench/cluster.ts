import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { simulate, submit } from 'forestep';
import { sabotaged, withCluster } from '../support/cluster.js';
import { forecastTable } from '../support/data.js';
import { csvFile, scratch } from '../support/files.js';
import { install } from '../support/install.js';
import { until } from '../support/processes.js';
import { alternate, heading, measured, row, seconds, simulatedFile, wallOf } from './measure.js';

export function withTwoThreads(use) {
  install('redis-server');
  return withCluster(['scheduler', 'selection'], async (cluster) => {
    cluster.worker = cluster.add('worker', ['--threads', 2, '--log-level', 'info']);
    await until(() => cluster.worker.stderr.includes('"started"'));
    return use(cluster);
  });
}

export function overhead() {
  heading('One selection on two threads (seconds)', 'Table', 'Local', 'Cluster', 'Ratio');
  return withTwoThreads(async (cluster) => {
    for (const shape of [
      [2500, 25],
      [10_000, 50],
    ]) {
      // With another seed each time, no run is joined and no centre is left over.
      let seed = 0;
      const select = () => ['select', simulatedFile(...shape), '--target', 'y', '--seed', 1 + (seed++ >> 1)];
      const [here, there] = await alternate([
        () => wallOf([...select(), '--threads', 2])(),
        () => wallOf([...select(), '--redis', cluster.url])(),
      ]);
      row(shape.join(' by '), here, there, there / here);
    }
  });
}

/** Processor seconds of a live process, on Linux. */
export function cpuOf({ child }) {
  const fields = readFileSync(`/proc/${child.pid}/stat`, 'utf8')
    .replace(/^.*\) /s, '')
    .split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

export async function throughput() {
  install('redis-server');
  heading(
    'Fits that cost nothing (processor microseconds a fit)',
    'Pending fits',
    'Fits a second',
    'Redis',
    'Scheduler',
    'Selection, to open them',
  );
  const data = simulate({ model: 0, rows: 20, columns: 999 });
  for (const pending of [10_000, 100_000]) {
    await withCluster(['scheduler', 'selection'], async (cluster) => {
      await until(() => cluster.selection.stderr.includes('"started"'));
      const idle = cpuOf(cluster.selection);
      // With so many trees no run counts as small, so each fit is a job.
      for (let seed = 0; seed < pending / 1000; seed++)
        await submit(data, { target: 'y', preset: 'honest', trees: 3000, seed, redis: cluster.url });
      await until(() => cluster.selection.stderr.split('round opened').length > pending / 1000);
      const opening = cpuOf(cluster.selection) - idle;
      cluster.add('worker', ['--threads', 8, '--log-level', 'info'], sabotaged('instant'));
      await cluster.moreFits(2500);
      const [before, fits] = [[cluster.server, cluster.scheduler].map(cpuOf), await cluster.fits()];
      const taken = await seconds(() => cluster.moreFits(6000));
      const done = (await cluster.fits()) - fits;
      const costs = [cluster.server, cluster.scheduler].map(
        (running, index) => (1e6 * (cpuOf(running) - before[index])) / done,
      );
      row(String(pending), done / taken, ...costs, (1e6 * opening) / pending);
    });
  }
}

/** On two threads, much of what the shared parts do is their polling, which more threads would not add to. */
export async function realGroups() {
  const [rows, idleSeconds] = [2500, 20];
  const columns = ['Processor ms a group', 'Of these, as if idle', 'Threads that half a core feeds', 'Without that'];
  heading(`Groups of ${rows} rows, really fitted on two threads`, 'Groups', 'Part', ...columns);
  for (const groups of [40, 400]) {
    const table = simulate({ rows: groups * rows });
    const data = csvFile({ ...table, site: Array.from(table.y, (_, at) => `s${at % groups}`) });
    await withTwoThreads(async (cluster) => {
      const parts = { Redis: cluster.server, Scheduler: cluster.scheduler, Selection: cluster.selection };
      async function measureCpu(work) {
        const read = () => [cluster.worker, ...Object.values(parts)].map(cpuOf);
        const before = read();
        const own = await work();
        return { own, cpu: read().map((after, at) => after - before[at]) };
      }
      const busy = await measureCpu(() =>
        measured(['select', data, '--target', 'y', '--by', 'site', '--out', scratch('run'), '--redis', cluster.url]),
      );
      const idle = await measureCpu(() => sleep(1000 * idleSeconds));
      const [fits, ...spent] = busy.cpu;
      const each = (taken) => (1000 * taken) / groups;
      const show = (name, own, polling) =>
        row(groups, name, each(own), each(polling), fits / own / 2, fits / (own - polling) / 2);
      for (const [at, name] of Object.keys(parts).entries())
        show(name, spent[at], (idle.cpu[at + 1] * busy.own.wall) / idleSeconds);
      show('Client', busy.own.cpu, 0);
      row(groups, 'Worker', each(fits), '', '', '');
    });
  }
}

export function latency() {
  install('redis-server');
  heading('With 20 ms for a round trip between worker and Redis (seconds)', 'Work', 'Without', 'With', 'Ratio');
  return withCluster(['scheduler', 'selection'], async (cluster) => {
    const stations = csvFile(forecastTable({ stations: [...'ABCDEFGHIJKL'], years: 6, days: 180, extra: 25 }));
    for (const [name, ...work] of [
      ['2,500 by 25', simulatedFile(2500), '--target', 'y'],
      ['10,000 by 50', simulatedFile(10_000, 50), '--target', 'y'],
      ['12 stations', stations, ...'--target obs --minus t_mean --members t.* --time date --by station'.split(' ')],
    ]) {
      const side = (delayMs) => async () => {
        const proxy = Object.assign(await cluster.proxy(), { delayMs });
        const worker = await cluster.started('worker', ['--threads', 2], { FORESTEP_REDIS_URL: proxy.url });
        const { wall } = await measured(['select', ...work, '--redis', cluster.url]);
        await worker.stop('SIGTERM');
        // Otherwise the next repeat would join this run.
        await cluster.cli(['cancel', (await cluster.redis.zrange('{forestep}:batches', 0, 0))[0]]);
        return wall;
      };
      const [near, far] = await alternate([side(0), side(10)]);
      row(name, near, far, far / near);
    }
  });
}
