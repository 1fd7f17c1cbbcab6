// Every task that was handed out must have a live job. This looks at those that have been out for a while.
import { type JobData, labelPending, parseJobId, readBlame, runPipeline, type Service } from '@forestep/cluster';
import type { Queue } from 'bullmq';

const OVERDUE_MS = 2000;
const MOST_AT_ONCE = 500;

function labelIn(json: string): string {
  try {
    return labelPending(JSON.parse(json));
  } catch {
    return 'an unreadable task';
  }
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** BullMQ can neither run nor fail a job whose data are not JSON, and would pass it from worker to worker for ever. */
async function mendData({ store, log }: Service, queue: Queue<JobData>, ids: string[]): Promise<void> {
  const stored = await runPipeline(store.redis.pipeline(ids.map((id) => ['hget', queue.toKey(id), 'data'])));
  for (const id of ids.filter((_, index) => !isJson(String(stored[index])))) {
    await store.redis.hset(queue.toKey(id), 'data', JSON.stringify(parseJobId(id)));
    log.warn({ run: parseJobId(id).run, job: id }, 'mended a malformed job');
  }
}

export async function reconcile(
  service: Service,
  queue: Queue<JobData>,
  enqueue: (ids: string[]) => Promise<unknown>,
): Promise<void> {
  const { store, log } = service;
  const { redis } = store;
  const issued = store.lane('issued');
  const now = await store.now();

  async function check(id: string): Promise<void> {
    const { run, task } = parseJobId(id);
    // The job is read first: if it is gone because it finished, then the task is no longer pending either.
    const state = await queue.getJobState(id);
    const pending = await redis.hget(store.key('run', run, 'pending'), task);
    if (pending === null) {
      await store.script('forgetTask', [run, task]);
      await queue.remove(id);
      return;
    }
    if (state !== 'failed' && state !== 'unknown' && state !== 'completed') return;

    const blame = state === 'failed' ? readBlame((await redis.hget(queue.toKey(id), 'failedReason')) ?? '') : undefined;
    const [step, candidate] = [await redis.hget(store.key('run', run), 'stage'), blame?.label ?? labelIn(pending)];
    if (
      blame &&
      (await store.script('failRun', [run, task, `The fit of ${candidate} in ${step} failed: ${blame.reason}`]))
    ) {
      log.error({ run, step, candidate, reason: blame.reason }, 'run failed');
    }
    // A stored job would swallow the next one with its id.
    await queue.remove(id);
    if (blame) return;
    log.warn({ run, step, candidate, state }, 'enqueued a lost job again');
    await enqueue([id]);
  }

  const overdue = await redis.zrangebyscore(issued, 0, now - OVERDUE_MS);
  if (overdue.length === 0) return;
  await mendData(service, queue, overdue);
  // Asking BullMQ for a job's state searches its lists, so they are read once, and it is asked only about the rest.
  const lists = await runPipeline(
    redis.multi().lrange(queue.toKey('wait'), 0, -1).lrange(queue.toKey('active'), 0, -1),
  );
  const live = new Set(lists.flat());
  const pending = await runPipeline(
    redis.pipeline(overdue.map(parseJobId).map(({ run, task }) => ['hexists', store.key('run', run, 'pending'), task])),
  );
  await Promise.all(
    overdue
      .filter((id, index) => !live.has(id) || !pending[index])
      .slice(0, MOST_AT_ONCE)
      .map(check),
  );
}
