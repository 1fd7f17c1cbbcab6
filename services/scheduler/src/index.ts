// Admits runs, enqueues their tasks fairly, repairs what went missing, and removes what has expired.
import { setTimeout as sleep } from 'node:timers/promises';
import {
  adoptBatches,
  countFleetThreads,
  IDLE_MS,
  openQueue,
  type SchedulerOptions,
  Service,
  serviceStatuses,
} from '@forestep/cluster';
import { cleanUp } from './cleanup.js';
import { createEnqueuer } from './enqueue.js';
import { clusterMetrics } from './metrics.js';
import { reconcile } from './reconcile.js';

/** The queue holds about this much work for each thread, and never fewer than three tasks. */
const QUEUED_MS = 250;
const MOST_QUEUED = 1000;
/** While the threads have work in hand, a longer pause lets one call serve more runs, and needs a fuller queue. */
const BUSY_MS = 20;
/** The pause grows to this share of the time for which no job has ended. More spares Redis, and may leave threads idle. */
const SHARE_OF_LULL = 0.5;

export async function runScheduler(options: SchedulerOptions, stopping: AbortSignal): Promise<void> {
  const service = new Service('scheduler', options, stopping);
  const { store, log } = service;
  const measure = clusterMetrics(service);
  let threads = 1;

  await service.run(() => {
    const queue = openQueue(store);
    // Ids that were claimed but never added, because a process died in between, are found by `reconcile`.
    const enqueue = createEnqueuer(store, queue);
    let claimedAt = 0;

    async function dispatch(): Promise<number> {
      const fewest = 3 * threads + 2;
      const [admitted, [remain, issued, ...ids]] = await Promise.all([
        store.script<string[]>('admitRuns', [fewest]),
        store.script<[number, number, ...string[]]>('claimTasks', [fewest, threads * QUEUED_MS, MOST_QUEUED]),
      ]);
      for (const run of admitted) log.info({ run }, 'admitted');
      if (ids.length > 0) {
        await enqueue(ids);
        claimedAt = Date.now();
      }
      if (remain && ids.length >= 100) return 0;
      if (issued <= 2 * threads) return remain ? BUSY_MS : IDLE_MS;
      // No message cuts this pause short.
      await sleep(BUSY_MS);
      return remain ? Math.min(IDLE_MS, SHARE_OF_LULL * (Date.now() - claimedAt)) : IDLE_MS;
    }

    async function tend(): Promise<number> {
      const services = await serviceStatuses(store);
      threads = Math.max(1, countFleetThreads(services, store.kernel));
      for (const adopted of await adoptBatches(store)) log.info(adopted, 'took over a run of an earlier release');
      await cleanUp(service, services, options.keepHours);
      await reconcile(service, queue, enqueue);
      return 1000;
    }

    return Promise.all([service.loop(tend), service.loop(measure), service.loop(dispatch, { wakes: true })]);
  });
}
