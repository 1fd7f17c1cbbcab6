import { readFileSync } from 'node:fs';
import { simulate, submit } from 'forestep';
import { sabotaged, withCluster } from '../support/cluster.js';
import { install } from '../support/install.js';
import { until } from '../support/processes.js';
import { alternate, heading, measured, peakOf, row, seconds, simulatedFile, wallOf } from './measure.js';

export function withTwoThreads(use) {
  install('redis-server');
  return withCluster(['scheduler', 'selection'], async (cluster) => {
    cluster.worker = cluster.add('worker', ['--threads', 2, '--log-level', 'info']);
    await until(() => cluster.worker.stderr.includes('"started"'));
    return use(cluster);
  });
}

export function overhead() {
  const select = ['select', simulatedFile(2500), '--target', 'y'];
  return withTwoThreads(async (cluster) => {
    async function remote() {
      const { wall } = await measured([...select, '--redis', cluster.url]);
      // Otherwise the next repeat would join this run.
      await cluster.cli(['cancel', (await cluster.redis.zrange('{forestep}:batches', 0, 0))[0]]);
      return wall;
    }
    const [here, there] = await alternate([wallOf([...select, '--threads', 2]), remote]);
    heading('2,500 rows on two threads (seconds)', 'Local', 'Cluster', 'Ratio');
    row(here, there, there / here);
  });
}

/** Processor seconds of a live process, on Linux. */
function cpuOf({ child }) {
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
      for (let seed = 0; seed < pending / 1000; seed++)
        await submit(data, { target: 'y', trees: 1, seed, redis: cluster.url });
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

export function million() {
  const file = simulatedFile(1_000_000, 50);
  return withTwoThreads(async (cluster) => {
    await cluster.redis.config('SET', 'slowlog-log-slower-than', 1000, 'slowlog-max-len', 10_000);
    const { wall, stdout } = await measured(['select', file, '--target', 'y', '--redis', cluster.url, '--json']);
    const slowest = Math.max(1000, ...(await cluster.redis.slowlog('GET', 10_000)).map((entry) => entry[2]));
    heading(
      '1,000,000 rows by 50 candidates through the cluster',
      'Seconds',
      'Selected',
      'Worker peak MB',
      'Redis peak MB',
      'Slowest command, ms',
    );
    row(wall, JSON.parse(stdout).selected.join(), peakOf(cluster.worker), peakOf(cluster.server), slowest / 1000);
  });
}
