// Running a plan on a cluster.

import type { Store } from '@forestep/cluster';
import type { RedisOptions } from '@forestep/cluster/options';
import { InputError } from '@forestep/core';
import type { Harvest } from '@forestep/local';
import { isSuperseded, type Plan, REFIT_NOTICE } from '@forestep/runs';
import { type Client, withCluster } from './connect.js';
import type { Listeners } from './listeners.js';
import { type Finished, produce } from './outputs.js';

type Placement = RedisOptions & { priority?: number };

const MOST_SUBMISSIONS = 10;

function announceDamage(id: string): string {
  return `A model of run ${id} is missing or damaged in Redis, so it is fitted again.`;
}

async function send(
  client: Client,
  store: Store,
  plan: Plan,
  { signal, onNotice, priority }: Listeners & Placement,
): Promise<string> {
  if (plan.loss)
    throw new InputError(
      'A loss function runs only on local threads, since it cannot be sent to workers. Leave out redis.',
    );
  for (const problem of (await client.serverState(store)).problems) onNotice?.(problem, 'warning');
  const { id, joined } = await client.submitBatch(store, plan, { signal, priority });
  onNotice?.(
    `${joined ? 'Joined' : 'Submitted'} run ${id}. It goes on if you leave; "forestep cancel ${id}" ends it.`,
    'info',
  );
  return id;
}

export function submitPlan(plan: Plan, options: Placement, listeners: Listeners): Promise<string> {
  return withCluster(options, (client, store) =>
    client.despiteOutages(store, () => send(client, store, plan, { ...options, ...listeners }), listeners.signal),
  );
}

/** The client still has the whole plan, so it submits a run again that Redis has lost. */
export function runOnCluster(plan: Plan, options: Placement, listeners: Listeners, harvest: Harvest): Promise<void> {
  return withCluster(options, async (client, store) => {
    const submit = (): Promise<string> => send(client, store, plan, { ...options, ...listeners });
    for (let submissions = 1; ; submissions++) {
      const id = await client.despiteOutages(store, submit, listeners.signal);
      try {
        return await new client.Collector(store, id, plan.batch, harvest).collect(listeners);
      } catch (error) {
        const isDamaged = error instanceof client.DamagedModels;
        if (!(isDamaged || error instanceof client.LostRun) || submissions === MOST_SUBMISSIONS) throw error;
        listeners.onNotice?.(
          isDamaged ? announceDamage(id) : `Redis lost run ${id}, so it is submitted again.`,
          'info',
        );
      }
    }
  });
}

/** Waits for a run that is in Redis, and makes its result. */
export function followRun(
  id: string,
  options: RedisOptions & { out?: string },
  listeners: Listeners,
): Promise<Finished> {
  return withCluster(options, async (client, store) => {
    const { state } = await client.batchStatus(store, id);
    const batch = await client.fetchBatch(store, id);
    if (batch.updates !== undefined)
      throw new InputError(`Run ${id} updates a model that is not in Redis. To finish it, run its command again.`);
    const isRefitted = batch.refitted !== undefined || (isSuperseded(batch) && state === 'running');
    if (isRefitted) listeners.onNotice?.(REFIT_NOTICE, 'info');
    return produce(batch, { out: options.out }, async (harvest) => {
      async function collect(attempt: number): Promise<void> {
        try {
          await new client.Collector(store, id, batch, harvest).collect(listeners);
        } catch (error) {
          if (!(error instanceof client.DamagedModels && error.canRetry) || attempt === MOST_SUBMISSIONS) throw error;
          listeners.onNotice?.(announceDamage(id), 'info');
          await store.script('startBatch', [id]);
          await collect(attempt + 1);
        }
      }
      await collect(1);
      // The scheduler may have taken the batch over in the meantime.
      return isSuperseded(batch)
        ? client.despiteOutages(store, () => client.fetchBatch(store, id), listeners.signal)
        : undefined;
    });
  });
}
