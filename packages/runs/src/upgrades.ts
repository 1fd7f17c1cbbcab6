// The defaults of formats 2 and 3 are gone. Their finished runs keep their results, and the others are fitted again by today's
// method, from the same data and settings. Honest forests are as they were, whatever their kernel version.
import { counted, FORMAT, KERNEL_VERSION } from '@forestep/core';
import type { Batch } from './batch.js';

export const REFIT_NOTICE =
  "An earlier release started this run, so it is fitted again by today's method, from the same data and settings.";

/** Says whether a batch's outcomes came from a method that this release does not have. */
export function isSuperseded({ kernel, kind, settings }: Batch): boolean {
  if (kernel !== 2 && kernel !== 3) return false;
  // The trials of an experiment have neither weights nor bounds, so only the default needed those kernels.
  return kind === 'experiment' || settings.within !== undefined;
}

/** Says whether a batch was planned for such a method, whichever fits it now. Today's plan of it has another `work`. */
export function isOfEarlierDefault(batch: Batch): boolean {
  return isSuperseded(batch) || batch.refitted !== undefined;
}

/** Returns a superseded batch as today's method goes on with it. `kept` of its runs are finished, and stay as they are. */
export function asRefitted(batch: Batch, kept: number): Batch {
  const mixed = `An earlier release finished ${kept} of the ${counted(batch.runs.length, 'group or fold', 'groups or folds')} by its own method, and the others are fitted by today's. To have one method for all, run the command again.`;
  // A batch that was refitted before has this warning last, with a count that is now too low.
  const own = batch.refitted?.kept ? batch.warnings.slice(0, -1) : batch.warnings;
  const warnings = kept > 0 ? [...own, mixed] : own;
  return { ...batch, format: FORMAT, kernel: KERNEL_VERSION, warnings, refitted: { kept } };
}
