// Puts claimed jobs into BullMQ. An urgent job goes to the front, and so that the others cannot starve
// behind a stream of those, the job that has waited longest is brought to the front after every few of them.
import { type openQueue, parseJobId, type Store } from '@forestep/cluster';

const URGENT_IN_A_ROW = 8;

type Queue = ReturnType<typeof openQueue>;

async function promoteOldest(store: Store, queue: Queue): Promise<void> {
  const waiting = new Set(await queue.getRanges(['waiting'], 0, -1));
  const oldest = (await store.redis.zrange(store.lane('issued'), 0, '-1')).find((id) => waiting.has(id));
  if (oldest) await (await queue.getJob(oldest))?.changePriority({ lifo: true });
}

/** The returned function takes job ids, with a ! before each urgent one. */
export function createEnqueuer(store: Store, queue: Queue): (ids: string[]) => Promise<void> {
  let urgent = 0;
  return async (ids) => {
    const jobs = ids.map((id) => {
      const jobId = id.replace('!', '');
      return { name: 'fit', data: parseJobId(jobId), opts: { jobId, lifo: jobId !== id } };
    });
    await queue.addBulk(jobs);
    urgent += jobs.filter(({ opts }) => opts.lifo).length;
    if (urgent < URGENT_IN_A_ROW) return;
    urgent = 0;
    await promoteOldest(store, queue);
  };
}
