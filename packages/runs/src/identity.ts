// When two commands ask for the same work. They then share a folder, or a run on the cluster.
import { listed, toFlag } from '@forestep/core';
import type { Batch } from './batch.js';

const WORD = String.raw`('(?:[^']|'\\'')*'|\S+)`;

function listValues({ command }: Batch, flag: string): string {
  return [...command.matchAll(new RegExp(` --${flag} ${WORD}`, 'g'))]
    .map((match) => match[1])
    .sort()
    .join();
}

/**
 * Says whether a stored batch with the same kind, data and settings is the same work in all else. The first release did
 * not record that. Its data then leave open only whether a column with another role was also a candidate, and what a
 * model takes as missing, so its command has to agree in those.
 */
export function isSameWork(stored: Batch, batch: Batch): boolean {
  if (stored.work !== undefined) return stored.work === batch.work;
  const hasOtherRoles = ['minus', 'time', 'blockBy'].some((role) => stored.settings[role] !== undefined);
  const flags = hasOtherRoles ? ['missing', 'candidates', 'exclude'] : ['missing'];
  return flags.every((flag) => listValues(stored, flag) === listValues(batch, flag));
}

/** Says what a stored batch is, if it is not the work of this one. */
export function describeDifference(stored: Batch, batch: Batch): string | undefined {
  const show = (value: unknown): string => JSON.stringify(value) ?? 'unset';
  const changed = [...new Set([...Object.keys(stored.settings), ...Object.keys(batch.settings)])]
    .filter((name) => show(stored.settings[name]) !== show(batch.settings[name]))
    .map((name) => `${toFlag(name)} was ${show(stored.settings[name])} and is now ${show(batch.settings[name])}`);
  if (changed.length > 0) return `a run with other settings: ${listed(changed, 3)}`;
  if (stored.kind !== batch.kind) return 'another kind of run';
  if (stored.kernel !== batch.kernel)
    return `a run of kernel version ${stored.kernel}, and this one needs version ${batch.kernel}`;
  if (stored.dataHash !== batch.dataHash) return 'a run on other data or other columns';
  return isSameWork(stored, batch) ? undefined : 'a run with other candidates, or on data that were read differently';
}
