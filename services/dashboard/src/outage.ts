import { explainRefusal, type Store } from '@forestep/cluster';
import { explainBlock, isCut } from '@forestep/cluster/replies';

/** Puts an error into plain words if it comes from the state of Redis, and not from the request. */
export function explainOutage({ redis, address }: Store, error: unknown): string | undefined {
  if (redis.status !== 'ready' || isCut(error)) return 'Redis is away.';
  return explainBlock(error, address) ?? explainRefusal(error, address)?.message;
}
