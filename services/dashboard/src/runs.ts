// Batches and their runs, as far as they have come.
import {
  type BatchStatus,
  batchStatus,
  fetchBatch,
  fetchEnding,
  fetchEndings,
  fetchOptions,
  fetchRunStatuses,
  listBatches,
  type RunStatus,
  type Store,
} from '@forestep/cluster';
import { groupBy, InputError } from '@forestep/core';
import { type Batch, type Ending, hasModels, listOptions } from '@forestep/runs';
import { Recent } from './recent.js';

export interface RunRow extends BatchStatus {
  /** What the command asks for besides that which the title says. */
  options: string;
  /** The time left of the whole batch where it has several runs, and otherwise of the current round. */
  secondsLeft?: number;
}

/** One group, fold or simulated table. It has no `run` if its data were unfit. */
export type Part = Pick<Batch['runs'][number], 'key' | 'fold' | 'error'> & { index: number; run?: RunStatus };

export interface RunDetail extends RunRow {
  command: string;
  parts: Part[];
}

/** The folds of one group, the repeats of one cell of an experiment, or a group's only run. */
export interface Group {
  key: Part['key'];
  /** Its place among the result's groups. */
  index: number;
  parts: Part[];
}

/** A batch, and how each of its runs ended. */
export interface Ended {
  batch: Batch;
  endings: Ending[];
}

export function listGroups({ parts, kind }: RunDetail): Group[] {
  const keyOf = ({ key }: Part): Part['key'] =>
    Object.fromEntries(Object.entries(key).filter(([name]) => kind !== 'experiment' || name !== 'repeat'));
  return [...groupBy(parts, (part) => JSON.stringify(keyOf(part))).values()].map((own, index) => ({
    key: keyOf(own[0]),
    index,
    parts: own,
  }));
}

export function findGroup(run: RunDetail, index: string): Group {
  const group: Group | undefined = /^\d+$/.test(index) ? listGroups(run)[Number(index)] : undefined;
  if (!group) throw new InputError(`Run ${run.id} has no group ${index}.`);
  return group;
}

/** Says whether a group has a result of its own. An experiment has one only as a whole. */
export function hasResult({ kind }: RunDetail, { parts }: Group): boolean {
  const isDone = ({ run }: Part): boolean => run?.state === 'done';
  return kind !== 'experiment' && parts.some(isDone) && parts.every((part) => isDone(part) || part.error !== undefined);
}

/** A group or fold counts as failed whether a fit broke or its data were unfit. */
export function hasFailed({ runs, unfit }: BatchStatus): boolean {
  return runs.failed + unfit > 0;
}

const MOST_SEARCHED = 5000;
const MOST_FOUND = 200;
const MANY_RUNS = 1000;
const FRESH_MS_A_RUN = 0.5;

/** A batch's description never changes, and with thousands of groups it is megabytes long, so it is read once. */
export class RunReader {
  private readonly batches = new Recent<Batch>(8);
  private readonly statuses = new Recent<(RunStatus | undefined)[]>(8);
  private readonly options = new Recent<string>(2 * MOST_SEARCHED);

  constructor(readonly store: Store) {}

  batch({ id, created }: BatchStatus): Promise<Batch> {
    return this.batches.get(`${id} ${created}`, () => fetchBatch(this.store, id));
  }

  /** A run that is removed meanwhile, or cannot be read, is listed without its options. */
  withOptions(statuses: BatchStatus[]): Promise<RunRow[]> {
    return Promise.all(
      statuses.map(async (status) => {
        const read = (): Promise<string> => fetchOptions(this.store, status.id);
        return { ...status, options: await this.options.get(`${status.id} ${status.created}`, read).catch(() => '') };
      }),
    );
  }

  /** Reading thousands of runs keeps Redis busy, so they are read less often, and only once after they have ended. */
  private runStatuses(status: BatchStatus): Promise<(RunStatus | undefined)[]> {
    const { id, created, ended, members } = status;
    const read = (): Promise<(RunStatus | undefined)[]> => fetchRunStatuses(this.store, status);
    if (members < MANY_RUNS) return read();
    return this.statuses.get(`${id} ${created} ${ended ?? Math.floor(Date.now() / (FRESH_MS_A_RUN * members))}`, read);
  }

  async detail(id: string): Promise<RunDetail> {
    const status = await batchStatus(this.store, id);
    const [{ command, runs: planned }, runs] = await Promise.all([this.batch(status), this.runStatuses(status)]);
    const parts = planned.map(({ key, fold, error }, index) => {
      const run = runs[index];
      return { key, fold, error: error ?? run?.error, index, run };
    });
    return { ...status, options: listOptions({ command }), command, parts };
  }

  /** Returns the newest runs that have every word of the query in their id, title, options, state, kind or day. */
  async search(query: string): Promise<RunRow[]> {
    const words = query.toLowerCase().split(/\s+/);
    const matches = (run: RunRow): boolean => {
      const { id, title, options, state, kind, created } = run;
      const day = new Date(created).toISOString().slice(0, 10);
      const text = [id, title, options, state, hasFailed(run) ? 'failed' : '', kind, day].join(' ');
      return words.every((word) => text.toLowerCase().includes(word));
    };
    const all = await this.withOptions(await listBatches(this.store, 'batches', MOST_SEARCHED));
    return all.filter(matches).slice(0, MOST_FOUND);
  }

  async finished(id: string, withForests = false): Promise<Ended> {
    const status = await batchStatus(this.store, id);
    if (status.ended === undefined || status.runs.done === 0)
      throw new InputError(`Run ${id} has no result${status.ended === undefined ? ' yet' : ''}.`);
    const batch = await this.batch(status);
    return { batch, endings: await fetchEndings(this.store, id, batch, withForests) };
  }

  /** Returns a batch of only these parts, which have ended, and how they did. */
  async excerpt(run: RunDetail, parts: Part[], withForests = false): Promise<Ended> {
    const whole = await this.batch(run);
    const read = ({ index, error }: Part): Ending | Promise<Ending> =>
      error === undefined ? fetchEnding(this.store, run.id, index, withForests && hasModels(whole)) : { error };
    const runs = parts.map(({ index }) => whole.runs[index]);
    const kind = whole.kind === 'groups' ? 'selection' : whole.kind;
    return { batch: { ...whole, kind, runs }, endings: await Promise.all(parts.map(read)) };
  }
}
