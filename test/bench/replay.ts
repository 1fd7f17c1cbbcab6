// Hundreds of threads on a small machine. One selection is recorded, and stand-in threads replay it for every group of a
// batch. Redis, the scheduler, the selection service, the workers' main threads and the client are the real ones.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { serialize } from 'node:v8';
import { Collector, cancelBatch, fetchBatch, fetchSpec, openColumns, submitBatch, withStore } from '@forestep/cluster';
import { range, sum } from '@forestep/core';
import { advance, columnsOfRun, MODEL_TASK, pack } from '@forestep/runs';
import { isSmallRound } from '@forestep/runs/ahead';
import { perform } from '@forestep/runs/perform';
import { ColumnStore } from '@forestep/specs';
import { simulate, submit } from 'forestep';
import { withCluster } from '../support/cluster.js';
import { ROOT, scratch } from '../support/files.js';
import { start, until } from '../support/processes.js';
import { shared } from '../support/shared.js';
import { cpuOf } from './cluster.js';
import { heading, median, REPEATS, row } from './measure.js';

const THREADS_A_WORKER = 250;
const PARTS = ['Redis', 'Scheduler', 'Selection', "Workers' main threads", 'Client'];

/** Returns the plan of one selection, as a client submits it. */
function planOne(table, options) {
  return withCluster([], async ({ url: redis }) => {
    const id = await submit(table, { ...options, redis });
    return withStore({ redis }, async (store) => {
      const spec = await fetchSpec(store, `${id}.0`);
      const [columns, fetchColumn] = [new Map(), openColumns(store, `${id}.0`)];
      for (const hash of columnsOfRun(spec))
        columns.set(hash, new Float64Array((await fetchColumn(hash, (bytes) => new Uint8Array(bytes))).buffer));
      return { batch: await fetchBatch(store, id), spec, columns };
    });
  });
}

/** Each task's time includes the planning before it, and the model's its packing, as on a thread that runs ahead. */
async function record({ spec, columns }) {
  const [outputs, outcomes, pieces] = [new Map(), new Map(), new Map()];
  let [since, packedModel] = [performance.now(), undefined];
  for (let next = advance(spec, outcomes); next.tasks; next = advance(spec, outcomes)) {
    for (const task of next.tasks) {
      const { outcome, piece } = await perform(task, columns, pieces);
      if (piece) pieces.set(outcome.piece, piece);
      if (task.id === MODEL_TASK) packedModel = pack(piece);
      outcomes.set(task.id, outcome);
      const opensLargeRound = task === next.tasks[0] && !isSmallRound(spec, next.tasks);
      outputs.set(task.id, { outcome, piece, opensLargeRound, milliseconds: performance.now() - since });
      since = performance.now();
    }
  }
  return { outputs, packedModel };
}

/** Of three selections with different seeds, keeps the one of middle length. A fourth warms the compiler first. */
export async function recordRun(table, options) {
  const recordings = [];
  for (const seed of range(4)) {
    const one = await planOne(table, { ...options, seed });
    const recording = await record(one);
    const file = scratch('recording');
    writeFileSync(file, serialize(recording));
    recordings.push({
      ...one,
      file,
      milliseconds: sum([...recording.outputs.values()].map((own) => own.milliseconds)),
    });
  }
  return recordings.slice(1).sort((a, b) => a.milliseconds - b.milliseconds)[1];
}

/** A group's own columns differ from the recorded ones in their first two cells. */
function multiply({ batch, spec, columns }, count) {
  const store = new ColumnStore();
  const json = JSON.stringify(spec);
  const specs = range(count).map((group) => {
    const own = new Map(
      [...columns].map(([hash, values]) => [
        hash,
        store.add(values.with(0, values[group % 100]).with(1, values[100 + Math.floor(group / 100)])),
      ]),
    );
    return JSON.parse(json.replace(/[0-9a-f]{32}/g, (hash) => own.get(hash) ?? hash));
  });
  const runs = range(count).map((group) => ({ ...batch.runs[0], key: { group: String(group) } }));
  return { batch: { ...batch, kind: 'groups', runs }, specs, columns: store.columns };
}

/** Takes models as a folder does, but writes nothing. */
function discarding() {
  const sizes = new Map();
  return {
    place: 'nowhere',
    has: (index) => sizes.has(index),
    sizeOf: (index) => sizes.get(index),
    flush() {},
    take(index, { error, forest }) {
      if (error !== undefined) throw new Error(error);
      sizes.set(index, forest.length);
    },
  };
}

/** Returns the share of the threads' time that was used, each part's processor seconds, and what Redis counted. */
export function replayBatch(recorded, { threads, runs, slowdown = 1 }) {
  const plan = multiply(recorded, runs);
  return withCluster([], async (cluster) => {
    const { url, redis } = cluster;
    const count = Math.ceil(threads / THREADS_A_WORKER);
    const standIn = [
      '--import',
      'tsx',
      join(ROOT, 'test/bench/stand-in.ts'),
      url,
      recorded.file,
      threads / count,
      slowdown,
    ];
    const workers = range(count).map(() => cluster.track(start(process.execPath, standIn, { cwd: ROOT })));
    for (const worker of workers)
      await until(() =>
        worker.code === undefined ? worker.stderr.includes('"started"') : Promise.reject(new Error(worker.stderr)),
      );
    const [scheduler, selection] = await Promise.all([cluster.started('scheduler'), cluster.started('selection')]);
    const parts = [[cluster.server], [scheduler], [selection], workers, [{ child: process }]];
    const readCpu = () => parts.map((processes) => sum(processes.map(cpuOf)));
    const before = readCpu();
    await redis.config('RESETSTAT');
    const busy = await withStore({ redis: url }, async (store) => {
      const { id } = await submitBatch(store, plan);
      const submitted = await store.now();
      await new Collector(store, id, plan.batch, discarding(), 0).collect({});
      const [spent, ended] = await redis.hmget(store.key('batch', id), 'spent', 'ended');
      await cancelBatch(store, id);
      return spent / threads / (ended - submitted);
    });
    const cpu = readCpu().map((after, part) => after - before[part]);
    const stats = await redis.info('stats');
    const stat = (name) => Number(new RegExp(`total_${name}:(\\d+)`).exec(stats)[1]);
    const bytes = stat('net_input_bytes') + stat('net_output_bytes');
    return { busy, cpu, bytes, commands: stat('commands_processed') };
  });
}

async function listCases() {
  const simulated = await recordRun(simulate({ rows: 2500 }), { target: 'y' });
  const cases = [
    ['Model 2, 2,500 rows by 25', simulated, { threads: 200, runs: 3000 }],
    ['The same', simulated, { threads: 1000, runs: 5000 }],
    // Slower threads leave the machine processor time to spare, which shows what the scheduling itself loses.
    ['The same, 4 times as slow', simulated, { threads: 200, runs: 3000, slowdown: 4 }],
    ['The same, 20 times as slow', simulated, { threads: 1000, runs: 5000, slowdown: 20 }],
  ];
  if (!process.env.FORESTEP_DATA) return cases;
  const real = await recordRun(shared('data/hannover.csv'), { target: 'obs', minus: 't2m_mean', time: 'date' });
  return [...cases, ['hannover.csv', real, { threads: 200, runs: 2000 }]];
}

export async function replay() {
  const costs = [];
  heading(
    'Replayed selections',
    'Table',
    'Threads',
    'Runs',
    'Seconds a run',
    'Threads busy',
    'Commands a run',
    'kB a run',
  );
  for (const [name, recorded, own] of await listCases()) {
    const { threads, runs, slowdown = 1 } = own;
    const found = [];
    for (const _ of range(slowdown > 1 ? 1 : REPEATS)) found.push(await replayBatch(recorded, own));
    const middle = (read) => median(found.map(read));
    const traffic = [middle(({ commands }) => commands / runs), middle(({ bytes }) => bytes / runs / 1000)];
    row(
      name,
      String(threads),
      String(runs),
      (slowdown * recorded.milliseconds) / 1000,
      middle(({ busy }) => busy),
      ...traffic,
    );
    if (slowdown > 1) continue;
    const each = PARTS.map((_, part) => (1000 * middle(({ cpu }) => cpu[part])) / runs);
    costs.push([
      name,
      String(threads),
      ...each.map((ms) => `${ms.toFixed(1)} (${Math.round(recorded.milliseconds / ms / 2)})`),
    ]);
  }
  heading('Processor ms a run (threads that half a core feeds)', 'Table', 'Threads', ...PARTS);
  for (const cells of costs) row(...cells);
}
