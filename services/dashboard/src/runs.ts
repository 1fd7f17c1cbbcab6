// Batches and their runs, as far as they have come.
import {
  type BatchStatus,
  batchStatus,
  fetchBatch,
  fetchEndings,
  fetchRunResult,
  fetchRunStatuses,
  listBatches,
  makeRunId,
  type RunStatus,
  type Store,
} from '@forestep/cluster';
import { groupBy, InputError } from '@forestep/core';
import { assemble, type Batch, type Document, type Ending } from '@forestep/runs';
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

export function listGroups({ parts, kind }: RunDetail): Group[] {
  const keyOf = ({ key }: Part): Part['key'] =>
    Object.fromEntries(Object.entries(key).filter(([name]) => kind !== 'experiment' || name !== 'repeat'));
  return [...groupBy(parts, (part) => JSON.stringify(keyOf(part))).values()].map((own, index) => ({
    key: keyOf(own[0]),
    index,
    parts: own,
  }));
}

/** Leaves out the files and the target, which are in the title. */
function listOptions(command: string): string {
  const words: string[] = command.match(/(?:'[^']*'|\S)+/g) ?? [];
  const flags = words.slice(words.findIndex((word) => word.startsWith('--')) >>> 0);
  const isInTitle = (word: string | undefined): boolean => word === '--target' || word === '--minus';
  return flags.filter((word, at) => !isInTitle(word) && !isInTitle(flags[at - 1])).join(' ');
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
        const read = async (): Promise<string> => listOptions((await fetchBatch(this.store, status.id)).command);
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
    return { ...status, options: listOptions(command), command, parts };
  }

  /** Returns the newest runs that have every word of the query in their id, title, options, state, kind or day. */
  async search(query: string): Promise<RunRow[]> {
    const words = query.toLowerCase().split(/\s+/);
    const matches = ({ id, title, options, state, kind, created }: RunRow): boolean => {
      const text = [id, title, options, state, kind, new Date(created).toISOString().slice(0, 10)].join(' ');
      return words.every((word) => text.toLowerCase().includes(word));
    };
    const all = await this.withOptions(await listBatches(this.store, 'batches', MOST_SEARCHED));
    return all.filter(matches).slice(0, MOST_FOUND);
  }

  async finished(id: string, withForests = false): Promise<{ batch: Batch; endings: Ending[]; document: Document }> {
    const status = await batchStatus(this.store, id);
    if (status.ended === undefined || status.runs.done === 0)
      throw new InputError(`Run ${id} has no result${status.ended === undefined ? ' yet' : ''}.`);
    const batch = await this.batch(status);
    const endings = await fetchEndings(this.store, id, batch, withForests);
    return { batch, endings, document: assemble(batch, endings).document };
  }

  /** Returns a batch of only these parts, which have ended, and how they did. */
  async excerpt(run: RunDetail, parts: Part[]): Promise<{ batch: Batch; endings: Ending[] }> {
    const whole = await this.batch(run);
    const read = async ({ index, error }: Part): Promise<Ending> => {
      if (error !== undefined) return { error };
      const result = await fetchRunResult(this.store, makeRunId(run.id, index));
      if (result === undefined) throw new InputError(`Run ${run.id} was removed.`);
      return { result };
    };
    const runs = parts.map(({ index }) => whole.runs[index]);
    const kind = whole.kind === 'groups' ? 'selection' : whole.kind;
    return { batch: { ...whole, kind, runs }, endings: await Promise.all(parts.map(read)) };
  }
}
