import { listBatches, type Service, type ServiceStatus, serverState, threadsOf } from '@forestep/cluster';

/** Registers the gauges of the cluster as a whole, and returns what refreshes them. A scrape never waits for Redis. */
export function clusterMetrics(service: Service): (services: ServiceStatus[]) => Promise<void> {
  const { store } = service;
  const active = service.gauge('active_runs', 'Runs that have not ended.');
  const failed = service.gauge('failed_runs', 'Failed runs among the last 100 that ended.');
  const queued = service.gauge('queued_fits', 'Fits that are in the queue or on a worker.');
  const threads = service.gauge('worker_threads', 'Threads of live workers of this kernel version.');
  const selections = service.gauge('selection_services', 'Live selection services of this kernel version.');
  const memory = service.gauge('redis_memory_ratio', "Redis's used memory over its limit; 0 without a limit.");
  const problems = service.gauge('redis_problems', 'Settings and states of Redis that put runs at risk.');
  return async (services) => {
    const server = await serverState(store);
    active.set(await store.redis.zcard(store.key('active')));
    failed.set((await listBatches(store, 'ended', 100)).filter(({ state }) => state === 'failed').length);
    queued.set(await store.redis.zcard(store.lane('issued')));
    threads.set(threadsOf(services, store.kernel));
    selections.set(
      services.filter(({ role, gone, kernel }) => role === 'selection' && !gone && kernel === store.kernel).length,
    );
    memory.set(server.maxMemory && server.usedMemory / server.maxMemory);
    problems.set(server.problems.length);
  };
}
