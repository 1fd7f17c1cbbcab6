import { listed } from '@forestep/core';
import { methodOf } from '@forestep/stepwise';
import type { Batch } from './batch.js';

const MANY = { least: 3, share: 0.25 };

/**
 * Says how to pool the groups, where many of their runs selected nothing. A run has no selection if it has no result, or
 * if its variables were given.
 */
export function poolingAdvice(
  { inputs, settings }: Batch,
  selections: (string[] | undefined)[],
  what: string,
): string[] {
  const started = Array.isArray(settings.start) ? settings.start.length : 0;
  const done = selections.filter((selected) => selected !== undefined);
  const empty = done.filter((selected) => selected.length <= started).length;
  if (!methodOf(settings).adapts || inputs.by.length === 0 || empty < Math.max(MANY.least, MANY.share * done.length))
    return [];
  const names = inputs.by.join();
  const instead =
    inputs.by.length > 1 ? `--start ${names}, and add --categories for a code that is a number` : `--site ${names}`;
  const partly = inputs.by.length > 1 ? ` To pool less, do so with only one of ${listed(inputs.by)}.` : '';
  return [
    `Nothing was selected in ${empty} of ${done.length} ${what}, which may have too few rows. To pool them in one model, replace --by ${names} with ${instead}.${partly}`,
  ];
}
