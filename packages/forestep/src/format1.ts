// In format 1 the default was what is now `--preset honest`. A command that finds such a run of its own work, in its
// folder or in Redis, goes on with that run.
import { HONEST_KERNEL_VERSION } from '@forestep/forest';
import type { Plan, RunSpec } from '@forestep/runs';
import { type Settings, settingsFor } from '@forestep/stepwise';

export const FORMAT_1_NOTICE =
  'This run was started by an earlier release, so it goes on with what is now --preset honest.';

const withoutFull = <Method>(methods: Method[]): Method[] => methods.filter((method) => method !== 'full');

/** The plan that the same command made in format 1. `honest` gives the honest settings in place of a run's own. */
export function planAsFormat1(plan: Plan, honest: (settings?: Settings) => Settings): Plan {
  const specs = plan.specs.map((spec): RunSpec | undefined => {
    if (!spec || spec.settings.preset === 'paper') return spec;
    const settings = settingsFor({ ...honest(spec.settings), preset: 'default' }, spec.frame.rows);
    return spec.kind === 'fold'
      ? { ...spec, settings, honest: undefined, methods: withoutFull(spec.methods) }
      : { ...spec, settings };
  });
  const { kind, settings } = plan.batch;
  const methods = kind === 'study' ? { methods: withoutFull(settings.methods as string[]) } : {};
  const earlier = kind === 'experiment' ? settings : { ...settings, ...honest(), preset: 'default', ...methods };
  return { ...plan, specs, batch: { ...plan.batch, format: 1, kernel: HONEST_KERNEL_VERSION, settings: earlier } };
}

/** Whether format 1 had these options, and gave them another meaning or name. */
export function hadOtherMeaning({
  preset,
  within,
  thorough,
  methods,
}: {
  preset?: string;
  within?: unknown;
  thorough?: boolean;
  methods?: string[];
}): boolean {
  return preset !== 'paper' && within === undefined && !thorough && !/full|honest/i.test(methods?.join() ?? '');
}
