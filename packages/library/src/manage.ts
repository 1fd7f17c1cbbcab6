// Listing, fetching, cancelling and retrying the cluster's runs.

import type { BatchStatus } from '@forestep/cluster';
import { followRun } from '@forestep/execution/cluster';
import { withCluster } from '@forestep/execution/connect';
import type { Finished } from '@forestep/execution/outputs';
import type { RunProgress } from '@forestep/runs';
import type { ResultOptions, RunsOptions } from './option-types.js';
import { resultOptions, runsOptions } from './options.js';
import { parseRequest } from './request.js';

// This is written out, so that users' type checks do not reach the Redis client's declarations.
/** The state of what one command submitted to the cluster. */
export interface RunSummary {
  /** What `result`, `cancel` and `retry` take. */
  id: string;
  /** Where it stands. */
  state: 'uploading' | 'running' | 'done' | 'failed' | 'cancelled';
  /** The target and the data, in a few words. */
  title: string;
  /** The other options of its command, which tell runs with one title apart. */
  options: string;
  /** The kind of result that it gives, such as "selection" or "study". */
  kind: string;
  /** How many fits are finished. */
  fits: number;
  /** Its runs: one, or one for each group or fold. */
  runs: {
    /** How many there are. */
    total: number;
    /** How many have a result. */
    done: number;
    /** How many broke. */
    failed: number;
  };
  /** How many more groups or folds have no run, because their data are unfit. */
  unfit: number;
  /** The first of its runs that is going, or else the first that failed. */
  current?: RunProgress & {
    /** Why that run failed. */
    error?: string;
  };
  /** When it was submitted, as an ISO time. */
  created: string;
  /** When it ended, as an ISO time. */
  ended?: string;
}

const MOST_LISTED = 1000;

function summarize(status: BatchStatus, options: string): RunSummary {
  const { id, state, title, kind, fits, runs, unfit, current, created, ended } = status;
  const iso = (time: number): string => new Date(time).toISOString();
  return {
    id,
    state,
    title,
    options,
    kind,
    fits,
    runs,
    unfit,
    current,
    created: iso(created),
    ended: ended === undefined ? undefined : iso(ended),
  };
}

/** Returns the cluster's runs, newest first. */
export async function runs(request?: RunsOptions): Promise<RunSummary[]> {
  const { options } = parseRequest(runsOptions, request);
  return withCluster(options, async (client, store) => {
    const all = await client.listBatches(store, 'batches', MOST_LISTED);
    // A run that is removed meanwhile, or cannot be read, is listed without its options.
    return Promise.all(
      all.map(async (own) => summarize(own, await client.fetchOptions(store, own.id).catch(() => ''))),
    );
  });
}

/** Says where one run stands, without waiting for it. */
export async function status(id: string, request?: RunsOptions): Promise<RunSummary> {
  const { options } = parseRequest(runsOptions, request);
  return withCluster(options, async (client, store) =>
    summarize(await client.batchStatus(store, id), await client.fetchOptions(store, id)),
  );
}

/** Stops a run's fits and removes all that it stored. */
export async function cancel(id: string, request?: RunsOptions): Promise<void> {
  return withCluster(parseRequest(runsOptions, request).options, (client, store) => client.cancelBatch(store, id));
}

/** Starts the failed parts of a run again. Finished fits are kept. */
export async function retry(id: string, request?: RunsOptions): Promise<void> {
  await withCluster(parseRequest(runsOptions, request).options, (client, store) => client.retryBatch(store, id));
}

/** Waits for a submitted run, and returns what the command that submitted it would have. */
export async function result(id: string, request?: ResultOptions): Promise<Finished> {
  const { options, listeners } = parseRequest(resultOptions, request);
  return followRun(id, options, listeners);
}
