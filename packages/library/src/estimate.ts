// This module estimates what a plan will cost, from short trial fits on its largest run.

import { range, sum } from '@forestep/core';
import type { Plan, RunSpec } from '@forestep/runs';
import { countFits, isHonest, takesShortcuts } from '@forestep/stepwise';
import { checkCapacity, estimateMemory } from './capacity.js';
import { announceWarnings, chooseThreads, type Planned } from './execute.js';
import { timeHonestFit, timeModelTasks } from './trials.js';

/** What a selection would cost on this machine. */
export interface Estimate {
  /** How many selections there are: one, or one for each group. */
  runs: number;
  /** The threads that would be used. */
  threads: number;
  /** The first few steps, summed over all runs. */
  steps: {
    /** The step, counted from 1. */
    step: number;
    /** How many forests it fits. */
    fits: number;
    /** How long it takes. */
    seconds: number;
    /** How long the whole selection takes if it ends with this step. */
    totalSeconds: number;
  }[];
  /** Selecting k variables takes k + `extraSteps` steps, since one more winner has to be tried and tested. */
  extraSteps: number;
  /** The memory that it would need at its peak. */
  memoryBytes: number;
}

const STEPS_SHOWN = 8;

/**
 * A pace gives the seconds of one run's step, and of what follows if it is the last. `lanes` is how many threads the
 * run has.
 */
type Pace = (spec: RunSpec, step: number, lanes: number) => { step: number; ending: number };

function paceOfHonestForests(plan: Plan, largest: RunSpec): Pace {
  const [many, few] = [timeHonestFit(plan, largest, 5), timeHonestFit(plan, largest, 2)];
  return (spec, step, lanes) => {
    const perFit = few + (Math.max(0, many - few) / 3) * Math.max(0, step - 2);
    return { step: (perFit * countFits(spec, step).full) / lanes, ending: 0 };
  };
}

function paceOfModels(plan: Plan, largest: RunSpec): Pace {
  const { warmUp, heat, fit, centre, assessment, finalModel, modelOfAll } = timeModelTasks(plan, largest);
  return (spec, step, lanes) => {
    const { short, full } = countFits(spec, step);
    const growth = (step + 9) / 12;
    const path = spec.kind === 'fold' ? assessment : step * (assessment + centre / 2);
    // Each thread fits the step's centre for itself, and a model cannot be shared between threads.
    return {
      step: growth * ((short * heat + full * fit) / lanes + (step > 1 ? centre : 0)),
      ending:
        (2 * warmUp) / plan.specs.length + modelOfAll + growth * Math.max(finalModel, (finalModel + path) / lanes),
    };
  };
}

export function estimatePlan({ plan, where, listeners, planningSeconds = 0 }: Planned): Estimate {
  const threads = chooseThreads(where);
  checkCapacity(plan, threads);
  announceWarnings(plan, listeners);
  const specs = plan.specs.filter((spec) => spec !== undefined);
  const largest = specs.reduce((a, b) => (b.frame.rows > a.frame.rows ? b : a));
  const pace = (isHonest(largest.settings) ? paceOfHonestForests : paceOfModels)(plan, largest);
  const atOnce = Math.min(threads, specs.length);
  let elapsed = planningSeconds;
  const steps = range(STEPS_SHOWN).map((index) => {
    const step = index + 1;
    const [seconds, ending] = (['step', 'ending'] as const).map(
      (part) =>
        sum(specs.map((spec) => pace(spec, step, threads / atOnce)[part] * (spec.frame.rows / largest.frame.rows))) /
        atOnce,
    );
    elapsed += seconds;
    const fits = sum(specs.flatMap((spec) => Object.values(countFits(spec, step))));
    return { step, fits, seconds, totalSeconds: elapsed + ending };
  });
  return {
    runs: specs.length,
    threads,
    steps: steps.filter(({ fits }) => fits > 0),
    extraSteps: takesShortcuts(largest.settings) ? 1 : 2,
    memoryBytes: estimateMemory(plan, threads),
  };
}
