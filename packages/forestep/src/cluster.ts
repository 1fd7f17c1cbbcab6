// Runs on a cluster. The Redis client is loaded on first use, so that local runs start without it.

import type { Store } from '@forestep/cluster';
import type { RedisOptions } from '@forestep/cluster/options';
import { InputError } from '@forestep/core';
import { claimFolder } from '@forestep/local';
import type { Batch, Ending, Plan, RunProgress } from '@forestep/runs';
import { type Listeners, type ResultOptions, type RunsOptions, resultOptions, runsOptions } from './options.js';
import { type Finished, finish } from './outputs.js';
import { parseRequest } from './request.js';

type Client = typeof import('@forestep/cluster/client');

async function withCluster<Value>(
  options: RedisOptions,
  use: (client: Client, store: Store) => Promise<Value>,
): Promise<Value> {
  const client = await import('@forestep/cluster/client');
  return client.withStore(options, (store) => use(client, store));
}

async function send(client: Client, store: Store, plan: Plan, { signal, onNotice }: Listeners): Promise<string> {
  if (plan.loss)
    throw new InputError(
      'A loss function runs only on local threads, since it cannot be sent to workers. Leave out redis.',
    );
  for (const problem of (await client.serverState(store)).problems) onNotice?.(problem, 'warning');
  const { id, joined } = await client.submitBatch(store, plan, signal);
  onNotice?.(
    `${joined ? 'Joined' : 'Submitted'} run ${id}. It goes on if you leave; "forestep cancel ${id}" ends it.`,
    'info',
  );
  return id;
}

async function collect(
  client: Client,
  store: Store,
  { id, batch }: { id: string; batch: Batch },
  listeners: Listeners,
): Promise<Ending[]> {
  await client.despiteOutages(store, () => client.waitForBatch(store, id, listeners), listeners.signal);
  return client.despiteOutages(store, () => client.fetchEndings(store, id, batch, true), listeners.signal);
}

export function submitPlan(plan: Plan, options: RedisOptions, listeners: Listeners): Promise<string> {
  return withCluster(options, (client, store) => send(client, store, plan, listeners));
}

export function runOnCluster(plan: Plan, options: RedisOptions, listeners: Listeners): Promise<Ending[]> {
  return withCluster(options, async (client, store) =>
    collect(client, store, { id: await send(client, store, plan, listeners), batch: plan.batch }, listeners),
  );
}

/** Waits for a submitted run, and returns what the command that submitted it would have. */
export async function result(id: string, request?: ResultOptions): Promise<Finished> {
  const { options, listeners } = parseRequest(resultOptions, request);
  return withCluster(options, async (client, store) => {
    await client.batchStatus(store, id);
    const batch = await client.fetchBatch(store, id);
    const release = options.out === undefined ? undefined : claimFolder(options.out, batch);
    try {
      return await finish(batch, await collect(client, store, { id, batch }, listeners), options.out);
    } finally {
      release?.();
    }
  });
}

/** Written out, so that users' type checks do not reach the Redis client's declarations. */
export interface RunSummary {
  id: string;
  state: 'uploading' | 'running' | 'done' | 'failed' | 'cancelled';
  title: string;
  kind: string;
  fits: number;
  runs: { total: number; done: number; failed: number };
  /** The first of its runs that are going, or else of those that failed. */
  current?: RunProgress & { error?: string };
  /** ISO times. */
  created: string;
  ended?: string;
}

const MOST_LISTED = 1000;

/** The cluster's runs, newest first. */
export async function runs(request?: RunsOptions): Promise<RunSummary[]> {
  const { options } = parseRequest(runsOptions, request);
  const statuses = await withCluster(options, (client, store) => client.listBatches(store, 'batches', MOST_LISTED));
  const iso = (time: number): string => new Date(time).toISOString();
  return statuses.map(({ id, state, title, kind, fits, runs, current, created, ended }) => ({
    id,
    state,
    title,
    kind,
    fits,
    runs,
    current,
    created: iso(created),
    ended: ended === undefined ? undefined : iso(ended),
  }));
}

/** Stops a run's fits and removes all that it stored. */
export async function cancel(id: string, request?: RunsOptions): Promise<void> {
  return withCluster(parseRequest(runsOptions, request).options, (client, store) => client.cancelBatch(store, id));
}

/** Starts the failed parts of a run again. Finished fits are kept. */
export async function retry(id: string, request?: RunsOptions): Promise<void> {
  await withCluster(parseRequest(runsOptions, request).options, (client, store) => client.retryBatch(store, id));
}
