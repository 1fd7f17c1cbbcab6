// Decides what becomes of each job: whether this worker runs it now, and who is to blame if it fails.
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  ATTEMPTS,
  type JobData,
  jobSchema,
  MOST_DEATHS,
  type Service,
  serviceStatuses,
  writeBlame,
} from '@forestep/cluster';
import { listed } from '@forestep/core';
import { DelayedError, type Job, UnrecoverableError, WaitingError } from 'bullmq';
import { FellBack, type Fitter, HandedBack } from './fitter.js';
import { TaskFailure } from './performing.js';

/** A job that has outlived this many workers may be what killed them, and from then on runs alone. */
const SHARED_DEATHS = 2;
/** A failing job is offered to at most this many workers. */
const MOST_WORKERS = 6;
const PASS_ON_MS = 250;

export class Taker {
  /** The jobs that have failed here since one last succeeded. */
  readonly failing = new Set<string>();
  /** What this machine could not read, if anything. It steps aside at once, since every such job would fail here. */
  lack: string | undefined;
  private isRunningSuspect = false;

  constructor(
    private readonly service: Service,
    private readonly fitter: Fitter,
  ) {}

  async process(job: Job, token?: string): Promise<void> {
    const parsed = jobSchema.safeParse(job.data);
    if (!parsed.success) {
      this.service.log.warn({ job: job.id }, 'refused a malformed job');
      throw new UnrecoverableError('malformed job');
    }
    const { data } = parsed;
    const hasFailedHere = data.failures?.some(({ worker }) => worker === this.service.id);
    const isForAnother = hasFailedHere && (await this.hasUntriedWorker(data));
    if (isForAnother || this.isRunningSuspect || this.lack) {
      await job.moveToDelayed(Date.now() + PASS_ON_MS, token);
      throw new DelayedError();
    }
    try {
      await (job.stalledCounter >= SHARED_DEATHS
        ? this.runAlone(job, data)
        : this.fitter.perform(data, job.stalledCounter > 0));
      this.failing.clear();
    } catch (error) {
      const failure = error instanceof FellBack ? error.cause : error;
      if (failure instanceof TaskFailure && failure.isOfMachine) this.failing.add(`${data.run}-${data.task}`);
      if (failure instanceof TaskFailure && failure.blames === 'reach') this.lack = failure.message;
      if (error instanceof FellBack) return;
      if (error instanceof TaskFailure) await this.retryOrBlame(job, data, error);
      else if (!(error instanceof HandedBack)) throw error;
      await job.moveToWait(token);
      throw new WaitingError();
    }
  }

  /** The count of lone runs goes up first and down afterwards, so it stays up only if the worker dies in between. */
  private async runAlone(job: Job, data: JobData): Promise<void> {
    const { loneDeaths = 0 } = data;
    if (SHARED_DEATHS + loneDeaths >= MOST_DEATHS) {
      const reason = `${MOST_DEATHS} workers died or froze while they held it, the last ${loneDeaths} with no other fit, most lately on ${data.lastHost}; it may need more memory than they have`;
      throw new UnrecoverableError(writeBlame({ reason }));
    }
    this.isRunningSuspect = true;
    try {
      while (this.fitter.held.size > 0) await sleep(20);
      await job.updateData({ ...data, loneDeaths: loneDeaths + 1, lastHost: hostname() });
      await this.fitter.perform(data, true).catch(async (error: unknown) => {
        await job.updateData(data);
        throw error;
      });
    } finally {
      this.isRunningSuspect = false;
    }
  }

  private async hasUntriedWorker({ failures = [] }: JobData): Promise<boolean> {
    const { store } = this.service;
    const tried = new Set(failures.map(({ worker }) => worker));
    const others = (await serviceStatuses(store)).filter(
      ({ id, role, gone, problem, kernel }) =>
        role === 'worker' && !gone && !problem && kernel === store.kernel && !tried.has(id),
    );
    return tried.size < MOST_WORKERS && others.length > 0;
  }

  /** The task is to blame once it has failed often enough, and no other worker is left to try. */
  private async retryOrBlame(job: Job, data: JobData, { message, label }: TaskFailure): Promise<void> {
    const failures = [...(data.failures ?? []), { worker: this.service.id, host: hostname() }];
    if (failures.length >= ATTEMPTS && !(await this.hasUntriedWorker({ ...data, failures }))) {
      const hosts = listed([...new Set(failures.map(({ host }) => host))]);
      throw new UnrecoverableError(
        writeBlame({ reason: `${message} (tried ${failures.length} times, on ${hosts})`, label }),
      );
    }
    await job.updateData({ ...data, failures });
  }
}
