// Runs a plan where the options say, and fills the --out folder.
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { counted } from '@forestep/core';
import { claimFolder, FILES, Journal, runLocally, ThreadPool } from '@forestep/local';
import { type Ending, labelOf, type Plan } from '@forestep/runs';
import type { z } from 'zod';
import type { Listeners, whereOptions } from './options.js';
import { type Finished, finish } from './outputs.js';

export type Where = z.output<typeof whereOptions>;

/** Says at the start what is known at the start, so that nobody waits an hour to learn of a leak. */
export function announceWarnings({ batch, specs }: Plan, { onNotice }: Listeners): void {
  for (const warning of batch.warnings) onNotice?.(warning, 'warning');
  if (specs.length === 1) for (const warning of specs[0]?.about.warnings ?? []) onNotice?.(warning, 'warning');
  for (const [member, { error }] of batch.members.entries()) {
    if (error) onNotice?.(`${labelOf(batch, member)} is left out. ${error}`, 'warning');
  }
}

export async function runOnThreads(plan: Plan, { threads, out }: Where, listeners: Listeners): Promise<Ending[]> {
  const journal = out === undefined ? undefined : new Journal(join(out, FILES.journal));
  const pool = new ThreadPool(threads ?? availableParallelism());
  try {
    if (journal?.resumed)
      listeners.onNotice?.(`Resuming with ${counted(journal.resumed, 'finished fit')} from ${out}.`, 'info');
    return await runLocally(plan, { ...listeners, pool, journal });
  } finally {
    await pool.close();
    journal?.close();
  }
}

export async function execute(plan: Plan, where: Where, listeners: Listeners): Promise<Finished> {
  const release = where.out === undefined ? undefined : claimFolder(where.out, plan.batch);
  try {
    announceWarnings(plan, listeners);
    return await finish(plan.batch, await runOnThreads(plan, where, listeners), where.out);
  } finally {
    release?.();
  }
}
