// Lists, cancels and retries the cluster's runs.
import type { RunProgress } from '@forestep/runs';
import { withCluster } from './connect.js';
import { type RunsOptions, runsOptions } from './options.js';
import { parseRequest } from './request.js';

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
