import { once } from 'node:events';
import { explainRefusal, type Store } from '@forestep/cluster';
import { explainBlock, isCut } from '@forestep/cluster/replies';

/** Puts an error into plain words if it comes from the state of Redis, and not from the request. */
export function explainOutage({ redis, address }: Store, error: unknown): string | undefined {
  if (redis.status !== 'ready' || isCut(error)) return 'Redis is away.';
  return explainBlock(error, address) ?? explainRefusal(error, address)?.message;
}

/** The connection tries again at least every second. */
const RECONNECT_MS = 2000;

/** A page keeps its buttons through an outage. A click just after Redis is back waits for the next try to connect. */
export async function awaitReturn({ redis }: Store): Promise<void> {
  if (redis.status !== 'ready')
    await once(redis, 'ready', { signal: AbortSignal.timeout(RECONNECT_MS) }).catch(() => {});
}
