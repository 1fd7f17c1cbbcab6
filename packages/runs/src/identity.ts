// When two commands ask for the same work. They then share a folder, or a run on the cluster.

import { listed, toFlag } from '@forestep/core';
import type { Batch } from './batch.js';
import { listFlagValues } from './commands.js';
import { isOfEarlierDefault, isSuperseded } from './upgrades.js';

const listValues = (batch: Batch, flag: string): string => listFlagValues(batch, flag).sort().join();

/**
 * The same kind, data and settings leave open only whether a column with another role was also a candidate, and what a
 * model takes as missing. Where no hash settles that, the two commands have to agree in those.
 */
function agreeInCommand(stored: Batch, batch: Batch, more: string[] = []): boolean {
  const hasOtherRoles = ['minus', 'time', 'blockBy'].some((role) => stored.settings[role] !== undefined);
  const flags = hasOtherRoles ? ['missing', 'candidates', 'exclude'] : ['missing'];
  return [...flags, ...more].every((flag) => listValues(stored, flag) === listValues(batch, flag));
}

/** Says whether a stored batch with the same kind, data and settings is the same work. The first release had no hash. */
export function isSameWork(stored: Batch, batch: Batch): boolean {
  return stored.work === undefined ? agreeInCommand(stored, batch) : stored.work === batch.work;
}

/** The settings that follow from whether the target piles up at a bound, which each default judges in its own way. */
const FROM_PILES = ['minusIsVariable', 'start', 'together'];

function listChanges({ settings: before }: Batch, { settings: now }: Batch, ignored: string[]): string[] {
  const show = (value: unknown): string => JSON.stringify(value) ?? 'unset';
  return [...new Set([...Object.keys(before), ...Object.keys(now)])]
    .filter((name) => !ignored.includes(name) && show(before[name]) !== show(now[name]))
    .map((name) => `${toFlag(name)} was ${show(before[name])} and is now ${show(now[name])}`);
}

/**
 * Says what a stored batch is, if it is not the work of this one. Today's default plans the work of an earlier one in
 * another way, so there it goes by the settings, the data and the command.
 */
export function describeDifference(stored: Batch, batch: Batch): string | undefined {
  const isUpgrade = isOfEarlierDefault(stored) && !isSuperseded(batch);
  const ignored = isUpgrade && stored.settings.minusIsVariable !== batch.settings.minusIsVariable ? FROM_PILES : [];
  const changed = listChanges(stored, batch, ignored);
  if (changed.length > 0) return `a run with other settings: ${listed(changed, 3)}`;
  const verb = ({ command }: Batch): string => command.split(' ')[1];
  if (stored.updates !== batch.updates) return 'a run that updates another model, or none';
  if (stored.kind !== batch.kind || (isUpgrade && verb(stored) !== verb(batch))) return 'another kind of run';
  if (stored.kernel !== batch.kernel && !isUpgrade)
    return `a run of kernel version ${stored.kernel}, and this one needs version ${batch.kernel}`;
  if (stored.dataHash !== batch.dataHash) return 'a run on other data or other columns';
  const unsettled = ['like', ...(ignored.length > 0 ? ['start', 'together', 'variables'] : [])];
  const isSame = isUpgrade ? agreeInCommand(stored, batch, unsettled) : isSameWork(stored, batch);
  return isSame ? undefined : 'a run with other candidates, or on data that were read differently';
}
