import type { Batch } from './batch.js';

/** Returns the batch's advice, if at least half of its runs selected nothing beyond their `start`. */
export function adviseIfEmpty({ advice, settings }: Batch, selections: (string[] | undefined)[]): string[] {
  const started = Array.isArray(settings.start) ? settings.start.length : 0;
  const done = selections.filter((selected) => selected !== undefined);
  const empty = done.filter((selected) => selected.length <= started).length;
  if (advice === undefined || empty === 0 || 2 * empty < done.length) return [];
  return [`Nothing was selected${done.length > 1 ? ` in ${empty} of ${done.length} groups` : ''}. ${advice}`];
}
