// Gets a job's columns and pieces, and has a thread perform it.
import {
  type Allocate,
  fetchOutcomes,
  fetchPiece,
  fetchSpec,
  listPieces,
  openColumns,
  type Store,
} from '@forestep/cluster';
import { distinct, errorMessage, sum } from '@forestep/core';
import { RequestError, type ThreadPool } from '@forestep/local';
import { columnsOfRun, columnsOfTask, pieceOf, piecesOfTask, piecesOfTasks, type Task } from '@forestep/runs';
import { AHEAD_MS, type Report } from '@forestep/runs/ahead';
import type { Access } from '@forestep/sources';
import type { ContentCache } from './cache.js';

export type Threads = Pick<ThreadPool, 'size' | 'busyThreads' | 'run' | 'warm' | 'close'>;

export class LostPiece extends Error {
  constructor(readonly hash: string) {
    super(`the piece ${hash} is gone from Redis or damaged`);
  }
}

/** `label` names the task that failed in a thread. Such a failure may be the machine's, unless it `blames` the data. */
export class TaskFailure extends Error {
  constructor(
    message: string,
    readonly label?: string,
    readonly blames?: RequestError['blames'],
  ) {
    super(message);
  }

  get isOfMachine(): boolean {
    return this.label !== undefined && this.blames !== 'data';
  }
}

function blame(error: unknown, labels: string[]): TaskFailure {
  const { index = 0, blames = undefined } = error instanceof RequestError ? error : {};
  return new TaskFailure(errorMessage(error), labels[index], blames);
}

export interface Performance {
  store: Store;
  cache: ContentCache;
  pool: Threads;
  /** Where the operator lets this worker read. */
  access: Access;
  run: string;
  signal: AbortSignal;
  /** Hears when the job goes to the pool. */
  onStart(): void;
}

interface Inputs {
  columns: string[];
  pieces: string[];
}

type View = (own: Inputs) => { columns: Map<string, Float64Array>; pieces: Map<string, Uint8Array> };

function withInputs<Value>(
  { store, cache, run, onStart }: Performance,
  { columns, pieces }: Inputs,
  use: (view: View) => Promise<Value>,
): Promise<Value> {
  const fetchColumn = openColumns(store, run);
  async function fetch(hash: string, allocate: Allocate): Promise<void> {
    if (pieces.includes(hash)) {
      if (!(await fetchPiece(store, run, hash, allocate))) throw new LostPiece(hash);
    } else if (!(await fetchColumn(hash, allocate))) {
      throw new TaskFailure('one of its columns is gone from Redis or damaged; submit the run again to replace it');
    }
  }
  return cache.with(distinct([...columns, ...pieces]), fetch, (bufferOf) => {
    onStart();
    return use((own) => ({
      columns: new Map(own.columns.map((hash) => [hash, new Float64Array(bufferOf(hash))])),
      pieces: new Map(own.pieces.map((hash) => [hash, new Uint8Array(bufferOf(hash))])),
    }));
  });
}

export async function performBundle(performance: Performance, tasks: Task[]): Promise<Report> {
  const needs = tasks.map((task) => ({ columns: columnsOfTask(task), pieces: piecesOfTask(task) }));
  const all = { columns: needs.flatMap(({ columns }) => columns), pieces: piecesOfTasks(tasks) };
  const outputs = await withInputs(performance, all, (view) => {
    const requests = tasks.map((task, index) => ({ task, access: performance.access, ...view(needs[index]) }));
    return performance.pool.run(requests, performance.signal).catch((error: unknown) => {
      throw blame(
        error,
        tasks.map(({ label }) => label),
      );
    });
  });
  return {
    outcomes: tasks.map(({ id }, index) => [id, outputs[index].outcome]),
    pieces: new Map(outputs.flatMap(({ outcome, piece }) => (piece ? [[pieceOf(outcome) as string, piece]] : []))),
    milliseconds: sum(outputs.map(({ milliseconds = 0 }) => milliseconds)),
  };
}

export async function performAhead(performance: Performance, label: string): Promise<Report> {
  const { store, run, pool, signal } = performance;
  const [spec, outcomes, pieces] = await Promise.all([
    fetchSpec(store, run),
    fetchOutcomes(store, run),
    listPieces(store, run),
  ]);
  if (!spec) throw new TaskFailure('its spec is gone from Redis');
  const inputs = { columns: columnsOfRun(spec), pieces: [...pieces] };
  const ahead = { spec, outcomes, milliseconds: AHEAD_MS };
  const [report] = await withInputs(performance, inputs, (view) =>
    pool.run<Report>([{ ahead, access: performance.access, ...view(inputs) }], signal).catch((error: unknown) => {
      throw blame(error, [label]);
    }),
  );
  return report;
}
