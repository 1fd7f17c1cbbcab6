// Running a plan where the options say.

import { join } from 'node:path';
import { findRedisUrl } from '@forestep/cluster/options';
import { counted, InputError, listed } from '@forestep/core';
import { countCores, FILES, type Harvest, Journal, runLocally, storedBatch, ThreadPool } from '@forestep/local';
import { type Ending, labelRun, type Plan } from '@forestep/runs';
import type * as z from 'zod';
import { checkCapacity } from './capacity.js';
import { isSubmitted, runOnCluster, submitPlan } from './cluster.js';
import { findFinished } from './finished.js';
import { FORMAT_1_NOTICE } from './format1.js';
import type { Listeners } from './listeners.js';
import type { whereOptions } from './options.js';
import { type Finished, type Finishing, produce } from './outputs.js';

export type Where = z.output<typeof whereOptions>;

export function chooseThreads({ threads }: Where): number {
  return threads ?? countCores();
}

/** Says at the start what is known at the start, so that nobody waits an hour to learn of a leak. */
export function announceWarnings({ batch, specs }: Plan, { onNotice }: Listeners): void {
  for (const warning of batch.warnings) onNotice?.(warning, 'warning');
  if (specs.length === 1) for (const warning of specs[0]?.about.warnings ?? []) onNotice?.(warning, 'warning');
  for (const run of batch.runs) {
    if (run.error) onNotice?.(`${labelRun(run)} is left out. ${run.error}`, 'warning');
  }
}

/** Without a `harvest`, returns how each run ended. With one, leaves out the runs that it has, and gives it the others. */
export async function runOnThreads(
  plan: Plan,
  { threads, out }: Where,
  listeners: Listeners,
  harvest?: Harvest,
): Promise<Ending[]> {
  const journal = out === undefined ? undefined : new Journal(join(out, FILES.journal));
  const pool = new ThreadPool(chooseThreads({ threads }));
  const specs = plan.specs.map((spec, index) => (harvest?.has(index) ? undefined : spec));
  try {
    const groups = specs.filter((_, index) => harvest?.has(index)).length;
    const kept = [
      counted(journal?.resumed ?? 0, 'finished fit'),
      ...(groups > 0 ? [counted(groups, 'finished group')] : []),
    ];
    if (journal?.resumed || groups > 0) listeners.onNotice?.(`Resuming with ${listed(kept)} from ${out}.`, 'info');
    return await runLocally({ ...plan, specs }, { ...listeners, pool, journal, onEnding: harvest?.take.bind(harvest) });
  } finally {
    pool.close();
    journal?.close();
  }
}

export interface Planned extends Pick<Finishing, 'complete'> {
  plan: Plan;
  /** This makes the same command's plan in format 1, which takes over if such a run is found. */
  format1?: () => Promise<Plan>;
  /** How long it took to read the data and make the plan. */
  planningSeconds?: number;
  where: Where;
  listeners: Listeners;
}

/** A folder decides alone, since it belongs to one run. Without a run there, Redis is asked. */
async function choosePlan({ plan, format1, where, listeners }: Planned): Promise<Plan> {
  if (!format1) return plan;
  const stored = where.out === undefined ? undefined : storedBatch(where.out);
  const mayBeFound = stored
    ? stored.format === 1 && stored.settings.preset !== 'paper'
    : findRedisUrl(where) !== undefined;
  if (!mayBeFound) return plan;
  const earlier = await format1().catch((error: unknown) => {
    if (error instanceof InputError) return undefined;
    throw error;
  });
  if (!earlier || (!stored && !(await isSubmitted(earlier, where)))) return plan;
  const remedy = stored ? 'choose another folder' : 'cancel this run and submit it again';
  listeners.onNotice?.(`${FORMAT_1_NOTICE} To start afresh, ${remedy}.`, 'info');
  return earlier;
}

export async function execute(planned: Planned): Promise<Finished> {
  const { where, listeners } = planned;
  if (where.priority && findRedisUrl(where) === undefined)
    throw new InputError('--priority is for runs on a cluster, and needs --redis.');
  const plan = await choosePlan(planned);
  const isLocal = findRedisUrl(where) === undefined;
  const stored = where.out === undefined ? undefined : await findFinished(where.out, plan.batch);
  if (stored) {
    listeners.onNotice?.(`The run in ${where.out} is finished, so this is its stored result.`, 'info');
    for (const warning of stored.warnings) listeners.onNotice?.(warning, 'warning');
    return stored;
  }
  checkCapacity(plan, isLocal ? chooseThreads(where) : undefined);
  return produce(plan.batch, { out: where.out, complete: planned.complete }, async (harvest) => {
    announceWarnings(plan, listeners);
    await (isLocal ? runOnThreads : runOnCluster)(plan, where, listeners, harvest);
    return undefined;
  });
}

/** Hands a plan to the cluster without waiting for it, and returns the run's id. */
export async function detach(planned: Planned): Promise<string> {
  const { where, listeners } = planned;
  if (where.out !== undefined)
    throw new InputError('--detach does not wait for a result. Give --out to "forestep result" instead.');
  const plan = await choosePlan(planned);
  checkCapacity(plan);
  announceWarnings(plan, listeners);
  return submitPlan(plan, where, listeners);
}
