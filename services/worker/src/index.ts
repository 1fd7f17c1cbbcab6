// Takes jobs from the queue. The main thread only talks to Redis, so locks are renewed however long a fit takes.
import { setTimeout as sleep } from 'node:timers/promises';
import { LATELY_MS, Service, type WorkerOptions } from '@forestep/cluster';
import { counted, mean, rounded } from '@forestep/core';
import { ThreadPool } from '@forestep/local';
import { RunError } from '@forestep/runs';
import { countCores } from '@forestep/table';
import { type Job, Worker } from 'bullmq';
import { Fitter } from './fitter.js';
import { Leaving } from './leaving.js';
import type { Threads } from './performing.js';
import { runSelfTest } from './self-test.js';
import { Taker } from './taker.js';

/** A dead worker's jobs return to the queue within about a lock and two checks. */
const LOCK_MS = 5000;
const STALL_CHECK_MS = 2000;
const WATCH_MS = 500;
const RETRY_MS = 1000;
const GLANCE_MS = 100;
/** A worker steps aside when this many different jobs have failed on it in a row. */
const MOST_FAILING = 3;
/** It then rests, for twice as long each time. */
const REST_MS = { first: 5000, longest: 300_000 };

/** BullMQ pauses only after a lost connection. After a refusal, as from a full Redis, it would ask again without end. */
class PatientWorker extends Worker {
  protected override moveToActive(token: string, name?: string): Promise<Job> {
    return super.moveToActive(token, name).catch(async (error: unknown) => {
      await sleep(RETRY_MS);
      throw error;
    });
  }
}

function createWorker(service: Service, taker: Taker, threads: number): Worker {
  const { store } = service;
  const { name, prefix } = store.queue();
  return new PatientWorker(name, (job, token) => taker.process(job, token), {
    connection: store.redis,
    prefix,
    // The jobs beyond the threads hide the round trips to Redis.
    concurrency: 2 * threads,
    lockDuration: LOCK_MS,
    lockRenewTime: LOCK_MS / 3,
    stalledInterval: STALL_CHECK_MS,
    // A stall does not show which job was to blame, so `Taker` counts the deaths itself.
    maxStalledCount: 1e9,
    runRetryDelay: RETRY_MS,
    skipVersionCheck: true,
  }).on('error', (error) => service.warn(error));
}

export async function runWorker(
  options: WorkerOptions,
  stopping: AbortSignal,
  pool: Threads = new ThreadPool(options.threads ?? countCores()),
): Promise<void> {
  const leaving = new Leaving(options, stopping);
  const service = new Service('worker', { ...options, drain: leaving.drainSeconds }, leaving.signal);
  const { log, store } = service;
  const fitter = new Fitter(service, pool, options);
  const taker = new Taker(service, fitter);
  const glances: number[] = [];
  /** How many fits had been recorded at each glance. */
  const totals = [0];
  service.details = () => ({
    threads: pool.size,
    fits: [...fitter.held].slice(0, pool.size).map(({ run, label }) => ({ run, label })),
    busy: rounded(mean(glances) || 0, 3),
    ...fitter.counts,
    lately: fitter.counts.recorded - totals[0],
  });

  const glancing = setInterval(() => {
    glances.splice(0, glances.push(pool.busyThreads) - 5000 / GLANCE_MS);
    const { recorded } = fitter.counts;
    if (fitter.held.size > 0 || recorded !== totals.at(-1)) leaving.noteWork();
    totals.splice(0, totals.push(recorded) - LATELY_MS / GLANCE_MS);
    const reason = leaving.check(store.redis.status === 'ready');
    if (reason) log.info(`Leaving, because ${reason}.`);
  }, GLANCE_MS);

  /** Takes jobs until the worker stops or keeps failing. */
  async function takeJobs(): Promise<void> {
    const worker = createWorker(service, taker, pool.size);
    const failing = new AbortController();
    async function watch(): Promise<number> {
      await fitter.watch();
      if (taker.failing.size >= MOST_FAILING || taker.lack) failing.abort();
      return WATCH_MS;
    }
    await service.loop(watch, { until: AbortSignal.any([leaving.signal, failing.signal]) });
    if (failing.signal.aborted)
      service.problem = taker.lack
        ? `it cannot read a table: ${taker.lack.replace(/\.$/, '')}`
        : `${counted(taker.failing.size, 'fit')} failed on it in a row`;
    // `close` waits for the jobs in hand without limit, so the deadline is ours.
    const deadline = setTimeout(() => fitter.handBack(), 1000 * leaving.drainSeconds);
    await worker.close();
    clearTimeout(deadline);
    taker.failing.clear();
    taker.lack = undefined;
  }

  async function work(): Promise<void> {
    for (let rest = REST_MS.first; !leaving.signal.aborted; rest = Math.min(2 * rest, REST_MS.longest)) {
      const before = fitter.counts.recorded;
      if (!service.problem) await takeJobs();
      if (leaving.signal.aborted) return;
      if (fitter.counts.recorded > before + 100) rest = REST_MS.first;
      log.error(`Stepping aside for ${rest / 1000} s, because ${service.problem}.`);
      await sleep(rest, undefined, { signal: leaving.signal }).catch(() => {});
      service.problem = await runSelfTest(pool, leaving.signal);
    }
  }

  try {
    pool.warm();
    service.problem = await runSelfTest(pool, leaving.signal);
    await Promise.race([service.run(work), leaving.untilLastMoment()]);
  } finally {
    clearInterval(glancing);
    pool.close();
  }
  if (leaving.awaySeconds)
    throw new RunError(`Redis at ${store.address.name} has been away for ${leaving.awaySeconds} s.`);
}
