// Hundreds of threads on a small machine. One selection is recorded, and stand-in threads replay it for every group of a
// batch. Redis, the scheduler, the selection service, the workers' main threads and the client are the real ones.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { serialize } from 'node:v8';
import { Collector, cancelBatch, fetchBatch, fetchColumn, fetchSpec, submitBatch, withStore } from '@forestep/cluster';
import { range, sum } from '@forestep/core';
import { advance, columnsOfRun, MODEL_TASK, pack } from '@forestep/runs';
import { perform } from '@forestep/runs/perform';
import { ColumnStore } from '@forestep/specs';
import { simulate, submit } from 'forestep';
import { withCluster } from '../support/cluster.js';
import { ROOT, scratch } from '../support/files.js';
import { start, until } from '../support/processes.js';
import { cpuOf } from './cluster.js';
import { heading, row } from './measure.js';

const THREADS_A_WORKER = 250;

/** Returns the plan of one selection, as a client submits it. */
function planOne(rows, seed) {
  return withCluster([], async ({ url: redis }) => {
    const id = await submit(simulate({ rows, seed }), { target: 'y', redis });
    return withStore({ redis }, async (store) => {
      const spec = await fetchSpec(store, `${id}.0`);
      const columns = new Map();
      for (const hash of columnsOfRun(spec))
        columns.set(hash, new Float64Array((await fetchColumn(store, hash, (bytes) => new Uint8Array(bytes))).buffer));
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
      outputs.set(task.id, { outcome, piece, milliseconds: performance.now() - since });
      since = performance.now();
    }
  }
  return { outputs, packedModel };
}

export async function recordRun(rows) {
  // The first run warms the compiler.
  await record(await planOne(rows, 1));
  const one = await planOne(rows, 2);
  const recording = await record(one);
  const file = scratch('recording');
  writeFileSync(file, serialize(recording));
  return { ...one, file, milliseconds: sum([...recording.outputs.values()].map(({ milliseconds }) => milliseconds)) };
}

/** Every group has columns of its own, which differ from the recorded ones in their first two cells. */
function multiply({ batch, spec, columns }, count) {
  const store = new ColumnStore();
  const json = JSON.stringify(spec);
  const specs = range(count).map((group) => {
    const own = new Map(
      [...columns].map(([hash, values]) => [
        hash,
        store.add(values.with(0, group % 200).with(1, Math.floor(group / 200))),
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
export function replayBatch(recorded, { threads, runs, stretch = 1 }) {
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
      stretch,
    ];
    const workers = range(count).map(() => cluster.track(start(process.execPath, standIn, { cwd: ROOT })));
    for (const worker of workers)
      await until(() =>
        worker.code === undefined ? worker.stderr.includes('"started"') : Promise.reject(new Error(worker.stderr)),
      );
    const [scheduler, selection] = await Promise.all([cluster.started('scheduler'), cluster.started('selection')]);
    const parts = {
      Redis: [cluster.server],
      Scheduler: [scheduler],
      Selection: [selection],
      Workers: workers,
      Client: [{ child: process }],
    };
    const readCpu = () => Object.values(parts).map((processes) => sum(processes.map(cpuOf)));
    const before = readCpu();
    await redis.config('RESETSTAT');
    const [busy, wall] = await withStore({ redis: url }, async (store) => {
      const { id } = await submitBatch(store, plan);
      const submitted = await store.now();
      await new Collector(store, id, plan.batch, discarding(), 0).collect({});
      const [spent, ended] = await redis.hmget(store.key('batch', id), 'spent', 'ended');
      await cancelBatch(store, id);
      return [spent / threads / (ended - submitted), (ended - submitted) / 1000];
    });
    const cpu = Object.fromEntries(readCpu().map((after, part) => [Object.keys(parts)[part], after - before[part]]));
    const stats = await redis.info('stats');
    const stat = (name) => Number(new RegExp(`total_${name}:(\\d+)`).exec(stats)[1]);
    const bytes = stat('net_input_bytes') + stat('net_output_bytes');
    return { busy, wall, cpu, bytes, commands: stat('commands_processed'), calls: await redis.info('commandstats') };
  });
}

export async function replay() {
  const scale = Number(process.env.SCALE ?? 1);
  const recorded = await recordRun(2500);
  const cases = [
    { threads: 200, runs: 1200 },
    { threads: 1000, runs: 3000 },
    // With runs this long the machine has processor time to spare, which shows what the scheduling itself loses.
    { threads: 1000, runs: 3000, stretch: 12_000 / recorded.milliseconds },
  ].map((own) => ({ ...own, threads: Math.ceil(scale * own.threads), runs: Math.ceil(scale * own.runs) }));
  const found = [];
  heading(
    'Replayed selections of 2,500 rows',
    'Threads',
    'Runs',
    'Seconds a run',
    'Seconds',
    'Threads busy',
    'Commands a run',
    'kB a run',
  );
  for (const own of cases) {
    const { threads, runs, stretch = 1 } = own;
    const { busy, wall, cpu, bytes, commands } = await replayBatch(recorded, own);
    row(
      String(threads),
      String(runs),
      (stretch * recorded.milliseconds) / 1000,
      wall,
      busy,
      commands / runs,
      bytes / runs / 1000,
    );
    found.push(cpu);
  }
  heading(
    `What a run costs each part, at ${cases[1].threads} threads`,
    'Part',
    'Processor ms a run',
    'Threads that half a core feeds',
  );
  for (const [part, total] of Object.entries(found[1])) {
    const each = (1000 * total) / cases[1].runs;
    row(part, each, recorded.milliseconds / each / 2);
  }
}
