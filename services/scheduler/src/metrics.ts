import {
  countFleetThreads,
  listBatches,
  measureBacklogs,
  recordSample,
  type Service,
  serverState,
  serviceStatuses,
  totalBacklog,
  writeBlock,
} from '@forestep/cluster';

/** Registers the gauges of the cluster as a whole, and returns what refreshes them. A scrape never waits for Redis. */
export function clusterMetrics(service: Service): () => Promise<number> {
  const { store } = service;
  const active = service.gauge('active_runs', 'Runs that have not ended.');
  const failed = service.gauge('failed_runs', 'Failed runs among the last 100 that ended.');
  const queued = service.gauge('queued_fits', 'Jobs that are in the queue or on a worker.');
  const pending = service.gauge('pending_fits', 'Fits that runs are waiting for. Scale the workers by this.');
  const seconds = service.gauge(
    'pending_seconds',
    'The estimated seconds that the waiting work would take one thread.',
  );
  const broken = service.gauge('broken_workers', 'Live workers that have stepped aside.');
  const writable = service.gauge('redis_writable', 'Whether Redis takes writes. Without them no heartbeat arrives.');
  const threads = service.gauge('worker_threads', 'Threads of live workers of this kernel version.');
  const selections = service.gauge('selection_services', 'Live selection services of this kernel version.');
  const memory = service.gauge('redis_memory_ratio', "Redis's used memory over its limit; 0 without a limit.");
  const problems = service.gauge('redis_problems', 'Settings and states of Redis that put runs at risk.');
  return async () => {
    const isWritable = (await writeBlock(store)) === undefined;
    writable.set(Number(isWritable));
    const services = await serviceStatuses(store);
    const backlog = totalBacklog(await measureBacklogs(store));
    pending.set(backlog.fits);
    seconds.set(backlog.seconds);
    broken.set(services.filter(({ gone, problem }) => problem && !gone).length);
    const server = await serverState(store);
    active.set(await store.redis.zcard(store.key('active')));
    failed.set((await listBatches(store, 'ended', 100)).filter(({ state }) => state === 'failed').length);
    queued.set(await store.redis.zcard(store.lane('issued')));
    threads.set(countFleetThreads(services, store.kernel));
    selections.set(
      services.filter(({ role, gone, kernel }) => role === 'selection' && !gone && kernel === store.kernel).length,
    );
    memory.set(server.maxMemory && server.usedMemory / server.maxMemory);
    problems.set(server.problems.length);
    if (isWritable) await recordSample(store, services, backlog.fits);
    return 1000;
  };
}
