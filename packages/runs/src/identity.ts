// When two commands ask for the same work. They then share a folder, or a run on the cluster.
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
