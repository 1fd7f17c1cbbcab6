// A command may find its own work as an earlier release left it, in its folder or in Redis. docs/upgrades.md says what
// then happens; `runs/upgrades.ts` knows the stored batches.
import { findRedisUrl } from '@forestep/cluster/options';
import { InputError } from '@forestep/core';
import { storedBatch } from '@forestep/local';
import { type Batch, describeDifference, isOfEarlierDefault, type Plan } from '@forestep/runs';
import { withCluster } from './connect.js';
import type { Planned } from './execute.js';

/** In format 1 the default was what is now `--preset honest`. */
function mayBeHonest({ format, settings }: Batch): boolean {
  return format === 1 && settings.preset !== 'paper';
}

/** Gives a plan of honest forests the names that it had in format 1. */
function relabelAsFormat1(plan: Plan): Plan {
  const relabel = <Own extends { preset?: unknown }>(settings: Own): Own =>
    settings.preset === 'honest' ? { ...settings, preset: 'default' } : settings;
  const specs = plan.specs.map((spec) => spec && { ...spec, settings: relabel(spec.settings) });
  return { ...plan, specs, batch: { ...plan.batch, format: 1, settings: relabel(plan.batch.settings) } };
}

const LATER_OPTIONS = ['within', 'thorough', 'bounds', 'weights'];

/** Says whether format 1 had these options, and gave them another meaning or name. */
function hadOtherMeaning(options: object): boolean {
  const { preset, methods = [], folds } = options as { preset?: string; methods?: string[]; folds?: unknown };
  const isLater = Object.entries(options).some(
    ([name, value]) => LATER_OPTIONS.includes(name) && (value || value === 0),
  );
  return preset !== 'paper' && !isLater && !/full|honest|thorough|forward|blocks/i.test([...methods, folds].join());
}

/** Returns the plan that the command had in format 1, if it had another. */
async function planFormat1({ withPreset, where }: Planned): Promise<Plan | undefined> {
  if (!withPreset || !hadOtherMeaning(where)) return undefined;
  try {
    return relabelAsFormat1(await withPreset('honest'));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function announceFormat1({ listeners }: Planned, remedy: string): void {
  listeners.onNotice?.(
    `This run was started by an earlier release, so it goes on with what is now --preset honest. To start afresh, ${remedy}.`,
    'info',
  );
}

/** Returns the plan with which the run in the command's folder goes on. */
export async function continueFolder(planned: Planned): Promise<Plan> {
  const stored = planned.where.out === undefined ? undefined : storedBatch(planned.where.out);
  const earlier = stored && mayBeHonest(stored) ? await planFormat1(planned) : undefined;
  if (earlier) announceFormat1(planned, 'choose another folder');
  return earlier ?? planned.plan;
}

/**
 * Returns what the command goes on with: a plan, or the id of an earlier default's run in Redis, which its plan would not
 * find. A folder that holds another run decides alone.
 */
export async function continueRedis(planned: Planned, plan: Plan): Promise<Plan | string> {
  const { where, listeners } = planned;
  if (findRedisUrl(where) === undefined) return plan;
  const stored = where.out === undefined ? undefined : storedBatch(where.out);
  if (stored && !isOfEarlierDefault(stored)) return plan;
  return withCluster(where, (client, store) =>
    client.despiteOutages(
      store,
      async () => {
        const found = await client.findEarlierBatches(store, plan.batch.dataHash);
        const format1 = !stored && found.some(({ batch }) => mayBeHonest(batch)) && (await planFormat1(planned));
        if (format1 && (await client.hasBatch(store, format1.batch))) {
          announceFormat1(planned, 'cancel this run and submit it again');
          return format1;
        }
        const same = found.find(({ batch }) => isOfEarlierDefault(batch) && !describeDifference(batch, plan.batch));
        if (!same || (await client.hasBatch(store, plan.batch))) return plan;
        const { id, state, runs } = same.status;
        // Redis drops a finished run's spec, so only this command can have all of a batch fitted by one method.
        if (same.batch.refitted ? same.batch.refitted.kept > 0 : state !== 'done' && runs.done > 0) {
          listeners.onNotice?.(
            `An earlier release finished a part of run ${id}, so all of it is fitted again by today's method, as a new run. "forestep cancel ${id}" ends the old one.`,
            'info',
          );
          return plan;
        }
        if (runs.failed > 0) await client.retryBatch(store, id);
        listeners.onNotice?.(
          `Joined run ${id}, which an earlier release submitted. To start afresh, cancel it.`,
          'info',
        );
        return id;
      },
      listeners.signal,
    ),
  );
}
