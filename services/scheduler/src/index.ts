// This module admits runs, enqueues their tasks fairly, repairs what went missing, and removes what has expired.
import {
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
const BUSY_MS = 20;

export async function runScheduler(options: SchedulerOptions, stopping: AbortSignal): Promise<void> {
  const service = new Service('scheduler', options, stopping);
  const { store, log } = service;
  const measure = clusterMetrics(service);
  let threads = 1;

  await service.run(() => {
    const queue = openQueue(store);
    // Ids that were claimed but never added, because a process died in between, are found by `reconcile`.
    const enqueue = createEnqueuer(store, queue);

    async function dispatch(): Promise<number> {
      for (const run of await store.script<string[]>('admitRuns', [Math.max(4, threads)]))
        log.info({ run }, 'admitted');
      const [remain, ...ids] = await store.script<[number, ...string[]]>('claimTasks', [
        3 * threads + 2,
        threads * QUEUED_MS,
        MOST_QUEUED,
      ]);
      if (ids.length > 0) await enqueue(ids);
      return remain ? (ids.length >= 100 ? 0 : BUSY_MS) : IDLE_MS;
    }

    async function tend(): Promise<number> {
      const services = await serviceStatuses(store);
      threads = Math.max(1, countFleetThreads(services, store.kernel));
      for (const batch of store.adopts ? await store.script<string[]>('adoptBatches', [store.adopts]) : [])
        log.info({ batch }, 'took over a run of an earlier release');
      await cleanUp(service, services, options.keepHours);
      await reconcile(service, queue, enqueue);
      return 1000;
    }

    return Promise.all([service.loop(tend), service.loop(measure), service.loop(dispatch, { wakes: true })]);
  });
}
