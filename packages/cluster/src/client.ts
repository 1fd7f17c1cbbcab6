// What a client needs. It leaves out BullMQ and the services' libraries, which are slow to load.
import { addressOf } from './address.js';
import { connect, refusalOf } from './connection.js';
import type { RedisOptions } from './options.js';
import { Store } from './store.js';

export * from './batches.js';
export * from './health.js';
export * from './status.js';
export * from './waiting.js';

export async function withStore<Value>(options: RedisOptions, use: (store: Store) => Promise<Value>): Promise<Value> {
  const address = addressOf(options);
  const redis = await connect(address);
  try {
    return await use(new Store(redis, address));
  } catch (error) {
    throw refusalOf(error, address) ?? error;
  } finally {
    redis.disconnect();
  }
}
