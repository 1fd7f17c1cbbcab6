// Takes jobs from the queue. The main thread only talks to Redis, so locks are renewed however long a fit takes.
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { MOST_STALLS, Service, type WorkerOptions } from '@forestep/cluster';
import { ThreadPool } from '@forestep/local';
import { type Job, Worker } from 'bullmq';
import { Fitter } from './fitter.js';

/** A dead worker's jobs return to the queue within about a lock and two checks. */
const LOCK_MS = 5000;
const STALL_CHECK_MS = 2000;
const WATCH_MS = 500;
const RETRY_MS = 1000;

/** BullMQ pauses only after a lost connection. After a refusal, as from a full Redis, it would ask again without end. */
class PatientWorker extends Worker {
  protected override moveToActive(token: string, name?: string): Promise<Job> {
    return super.moveToActive(token, name).catch(async (error: unknown) => {
      await sleep(RETRY_MS);
      throw error;
    });
  }
}

export async function runWorker(options: WorkerOptions, stopping: AbortSignal): Promise<void> {
  const service = new Service('worker', options, stopping);
  const pool = new ThreadPool(options.threads ?? availableParallelism());
  const fitter = new Fitter(service, pool, options);
  service.details = () => ({
    threads: pool.size,
    fits: [...fitter.held].slice(0, pool.size).map(({ run, label }) => ({ run, label })),
  });

  async function work(): Promise<void> {
    pool.warm();
    const { name, prefix } = service.store.queue();
    const worker = new PatientWorker(name, (job, token) => fitter.process(job, token), {
      connection: service.store.redis,
      prefix,
      // One job beyond the threads hides the round trips to Redis.
      concurrency: pool.size + 1,
      lockDuration: LOCK_MS,
      lockRenewTime: LOCK_MS / 3,
      stalledInterval: STALL_CHECK_MS,
      maxStalledCount: MOST_STALLS,
      runRetryDelay: RETRY_MS,
      skipVersionCheck: true,
    }).on('error', (error) => service.warn(error));

    await service.loop(() => fitter.watch().then(() => WATCH_MS));
    // `close` waits for the jobs in hand without limit, so the deadline is ours.
    const deadline = setTimeout(() => fitter.handBack(), 1000 * options.drain);
    await worker.close();
    clearTimeout(deadline);
  }

  try {
    await service.run(work);
  } finally {
    pool.close();
  }
}
