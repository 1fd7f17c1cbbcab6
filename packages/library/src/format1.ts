// In format 1 the default was what is now `--preset honest`. A command that finds such a run of its own work, in its
// folder or in Redis, goes on with that run.
import type { Plan } from '@forestep/runs';

export const FORMAT_1_NOTICE =
  'This run was started by an earlier release, so it goes on with what is now --preset honest.';

/** Gives a plan of honest forests the names that it had in format 1. */
export function relabelAsFormat1(plan: Plan): Plan {
  const relabel = <Own extends { preset?: unknown }>(settings: Own): Own =>
    settings.preset === 'honest' ? { ...settings, preset: 'default' } : settings;
  const specs = plan.specs.map((spec) => spec && { ...spec, settings: relabel(spec.settings) });
  return { ...plan, specs, batch: { ...plan.batch, format: 1, settings: relabel(plan.batch.settings) } };
}

const LATER_OPTIONS = ['within', 'thorough', 'bounds', 'weights'];

/** Says whether format 1 had these options, and gave them another meaning or name. */
export function hadOtherMeaning(options: { preset?: string; methods?: string[]; folds?: unknown }): boolean {
  const { preset, methods = [], folds } = options;
  const isLater = Object.entries(options).some(
    ([name, value]) => LATER_OPTIONS.includes(name) && (value || value === 0),
  );
  return preset !== 'paper' && !isLater && !/full|honest|thorough|forward|blocks/i.test([...methods, folds].join());
}
