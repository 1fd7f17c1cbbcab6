// Loads the Redis client on first use, so that local runs start without it. The index exports nothing from
// this file: its declarations reach the client's, which would fail a user's type check that lacks Node's own types.
import type { Store } from '@forestep/cluster';
import type { RedisOptions } from '@forestep/cluster/options';

export type Client = typeof import('@forestep/cluster/client');

export async function withCluster<Value>(
  options: RedisOptions,
  use: (client: Client, store: Store) => Promise<Value>,
): Promise<Value> {
  const client = await import('@forestep/cluster/client');
  return client.withStore(options, (store) => use(client, store));
}
