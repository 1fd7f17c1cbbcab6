// Estimates what a plan will cost, from a few short fits on its largest run.

import { range, sum } from '@forestep/core';
import { checkCapacity, estimateMemory } from '@forestep/planning/capacity';
import { PACES } from '@forestep/planning/paces';
import { methodOf } from '@forestep/stepwise';
import { announceWarnings, chooseThreads, type Planned } from './execute.js';

/** What a selection would cost on this machine. */
export interface Estimate {
  /** How many selections there are: one, or one for each group. */
  runs: number;
  /** The threads that would be used. */
  threads: number;
  /** The least and the most that it should take, whatever it selects. */
  seconds: [number, number];
  /** The steps that it may take, summed over all runs. */
  steps: {
    /** The step, counted from 1. */
    step: number;
    /** How many tasks it has. Under the default preset that is an estimate. */
    fits: number;
    /** How long it takes. */
    seconds: number;
    /** How long the whole selection takes if it ends with this step. */
    totalSeconds: number;
    /** The least and the most that this may be, depending on how much there is to learn and how plain it is. */
    totalRange: [number, number];
  }[];
  /** Selecting k variables takes at least k + `extraSteps` steps, since larger sets have to be tried too. */
  extraSteps: number;
  /** The memory that it would need at its peak. */
  memoryBytes: number;
}

/** A search goes well past its choice, so twelve variables take about 25 steps. */
const STEPS_SHOWN = { honest: 8, boosted: 32 };
const EXTRA_STEPS = { honest: 2, boosted: 3 };

export async function estimatePlan({ plan, where, listeners, planningSeconds = 0 }: Planned): Promise<Estimate> {
  const threads = chooseThreads(where);
  checkCapacity(plan, threads);
  announceWarnings(plan, listeners);
  const specs = plan.specs.filter((spec) => spec !== undefined);
  const largest = specs.reduce((a, b) => (b.frame.rows > a.frame.rows ? b : a));
  const method = methodOf(largest.settings);
  const pace = await PACES[method.name](plan, largest);
  const atOnce = Math.min(threads, specs.length);
  const elapsed = [planningSeconds, planningSeconds];
  const steps = range(STEPS_SHOWN[method.name]).map((index) => {
    const paces = specs.map((spec) => pace(spec, index + 1, threads / atOnce));
    const [own, ending] = (['step', 'ending'] as const).map((part) =>
      range(2).map((end) => sum(paces.map((each) => each[part][end])) / atOnce),
    );
    for (const end of range(2)) elapsed[end] += own[end];
    const totalRange: [number, number] = [elapsed[0] + ending[0], elapsed[1] + ending[1]];
    return {
      step: index + 1,
      fits: sum(paces.map(({ fits }) => fits)),
      seconds: Math.sqrt(own[0] * own[1]),
      totalSeconds: Math.sqrt(totalRange[0] * totalRange[1]),
      totalRange,
    };
  });
  const taken = steps.filter(({ fits }) => fits > 0);
  // A fit has no steps, and its time follows its variables as that of a selection does.
  const given = steps[Math.min(steps.length, Math.max(1, largest.start.length)) - 1];
  const [least, most] = [
    taken[Math.min(taken.length, EXTRA_STEPS[method.name]) - 1] ?? steps[0],
    taken.at(-1) ?? given,
  ];
  return {
    runs: specs.length,
    threads,
    seconds: [least.totalRange[0], most.totalRange[1]],
    steps: taken,
    extraSteps: EXTRA_STEPS[method.name],
    memoryBytes: estimateMemory(plan, threads),
  };
}
