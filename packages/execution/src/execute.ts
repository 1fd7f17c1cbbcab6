// Running a plan where the options say.

import { join } from 'node:path';
import { findRedisUrl } from '@forestep/cluster/options';
import { counted, InputError, listed } from '@forestep/core';
import { FILES, type Harvest, Journal, runLocally, ThreadPool } from '@forestep/local';
import { checkCapacity } from '@forestep/planning/capacity';
import { checkLimits } from '@forestep/planning/limits';
import { sendFiles } from '@forestep/planning/sending';
import { type Ending, labelRun, type Plan } from '@forestep/runs';
import type { Settings } from '@forestep/stepwise';
import { countCores } from '@forestep/table';
import type * as z from 'zod';
import { followRun, runOnCluster, submitPlan } from './cluster.js';
import { findFinished } from './finished.js';
import type { Listeners } from './listeners.js';
import type { whereOptions } from './options.js';
import { type Finished, type Finishing, produce } from './outputs.js';
import { replaceModel } from './replacing.js';
import { continueFolder, continueRedis } from './upgrades.js';

export type Where = z.output<typeof whereOptions>;

export function chooseThreads({ threads }: Pick<Where, 'threads'>): number {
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
  { threads, out }: Pick<Where, 'threads' | 'out'>,
  listeners: Listeners,
  harvest?: Harvest,
): Promise<Ending[]> {
  const journal = out === undefined ? undefined : new Journal(join(out, FILES.journal), plan.batch.format);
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
  /** Plans the same command under another preset, without reading the data again. */
  withPreset?: (preset: Settings['preset']) => Promise<Plan>;
  /** How long it took to read the data and make the plan. */
  planningSeconds?: number;
  /** The hash of the model in `out`, where this is to take its place. */
  replaces?: string;
  where: Where;
  listeners: Listeners;
}

async function deliver(plan: Plan, { where, listeners }: Planned): Promise<Plan> {
  return where.shared ? plan : sendFiles(plan, listeners.signal);
}

export async function execute(planned: Planned): Promise<Finished> {
  if (planned.replaces !== undefined) return replaceModel(planned, execute);
  const { where, listeners, complete } = planned;
  const isLocal = findRedisUrl(where) === undefined;
  if (where.priority && isLocal) throw new InputError('--priority is for runs on a cluster, and needs --redis.');
  const own = await continueFolder(planned);
  const stored = where.out === undefined ? undefined : await findFinished(where.out, own.batch, listeners);
  if (stored) return stored;
  const plan = await continueRedis(planned, own);
  if (typeof plan === 'string') return followRun(plan, where, listeners);
  checkCapacity(plan, isLocal ? chooseThreads(where) : undefined);
  checkLimits(plan, where.out);
  return produce(plan.batch, { out: where.out, complete, onNotice: listeners.onNotice }, async (harvest) => {
    announceWarnings(plan, listeners);
    if (isLocal) await runOnThreads(plan, where, listeners, harvest);
    else await runOnCluster(await deliver(plan, planned), where, listeners, harvest);
    return undefined;
  });
}

/** Hands a plan to the cluster without waiting for it, and returns the run's id. */
export async function detach(planned: Planned): Promise<string> {
  const { where, listeners } = planned;
  if (where.out !== undefined)
    throw new InputError('--detach does not wait for a result. Give --out to "forestep result" instead.');
  if (planned.complete)
    throw new InputError('--detach cannot be used with --update, since Redis does not have the kept groups.');
  const plan = await continueRedis(planned, planned.plan);
  if (typeof plan === 'string') return plan;
  checkCapacity(plan);
  announceWarnings(plan, listeners);
  return submitPlan(await deliver(plan, planned), where, listeners);
}
