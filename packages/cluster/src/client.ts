// Only what a client needs. It leaves out BullMQ and the services' libraries, which are slow to load.

import { InputError } from '@forestep/core';
import { RunError } from '@forestep/runs';
import { type Address, parseAddress } from './address.js';
import { connect } from './connection.js';
import type { RedisOptions } from './options.js';
import { explainBlock, explainRefusal, isCut } from './replies.js';
import { Store } from './store.js';

export * from './batches.js';
export { Collector, DamagedModels } from './collecting.js';
export * from './health.js';
export * from './status.js';
export * from './upgrades.js';
export * from './waiting.js';

function explained(error: unknown, address: Address): unknown {
  if (error instanceof InputError || error instanceof RunError) return error;
  const problem = isCut(error)
    ? `The connection to Redis at ${address.name} was lost. Nothing is harmed by repeating the command.`
    : explainBlock(error, address);
  return problem ? new RunError(problem) : (explainRefusal(error, address) ?? error);
}

export async function withStore<Value>(options: RedisOptions, use: (store: Store) => Promise<Value>): Promise<Value> {
  const address = parseAddress(options);
  const redis = await connect(address);
  try {
    return await use(new Store(redis, address));
  } catch (error) {
    throw explained(error, address);
  } finally {
    redis.disconnect();
  }
}
