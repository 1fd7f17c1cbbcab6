// What a plan will cost, from short trial fits on its largest run.

import { range, sum } from '@forestep/core';
import type { Plan, RunSpec } from '@forestep/runs';
import { fitOf } from '@forestep/stepwise';
import { outOfBagRisk } from '@forestep/tasks';
import { checkCapacity, memoryOf } from './capacity.js';
import { announceWarnings, type Planned, threadsOf } from './execute.js';

export interface Estimate {
  runs: number;
  threads: number;
  /** Over all runs. Selecting k variables takes k + 2 steps: one more winner is tried, and the next step judges it. */
  steps: { step: number; fits: number; seconds: number; totalSeconds: number }[];
  memoryBytes: number;
}

const STEPS_SHOWN = 8;
const TRIAL_MS = 150;

function fitsInStep({ candidates, settings }: RunSpec, step: number): number {
  const remaining = candidates.length - step + 1;
  if (remaining < 0 || step > (settings.maxSteps ?? step) + 1) return 0;
  return remaining + (step === 1 ? 1 : settings.shadows);
}

/** Doubles the trees until a trial is long enough to time, and extends the line through the last two. */
function secondsOfFit(plan: Plan, spec: RunSpec, variables: number): number {
  const fit = fitOf(spec, [
    ...spec.start,
    ...range(variables).flatMap((index) => spec.candidates[index % spec.candidates.length] ?? []),
  ]);
  function time(trees: number): number {
    const started = performance.now();
    outOfBagRisk({ ...fit.forest, trees }, plan.columns);
    return performance.now() - started;
  }
  const all = fit.forest.trees;
  time(Math.min(all, 8));
  for (let trees = Math.min(all, 8), before = time(trees); ; ) {
    const more = Math.min(all, 2 * trees);
    const taken = time(more);
    if (more === all) return taken / 1000;
    if (taken - before > TRIAL_MS) return (taken + ((taken - before) / (more - trees)) * (all - more)) / 1000;
    [trees, before] = [more, taken];
  }
}

export function estimatePlan({ plan, where, listeners }: Planned): Estimate {
  const threads = threadsOf(where);
  checkCapacity(plan, threads);
  announceWarnings(plan, listeners);
  const specs = plan.specs.filter((spec) => spec !== undefined);
  const largest = specs.reduce((a, b) => (b.frame.rows > a.frame.rows ? b : a));
  const [many, few] = [secondsOfFit(plan, largest, 5), secondsOfFit(plan, largest, 2)];
  let totalSeconds = 0;
  const steps = range(STEPS_SHOWN).map((index) => {
    const step = index + 1;
    const perFit = few + (Math.max(0, many - few) / 3) * Math.max(0, step - 2);
    const seconds =
      (perFit * sum(specs.map((spec) => (fitsInStep(spec, step) * spec.frame.rows) / largest.frame.rows))) / threads;
    totalSeconds += seconds;
    return { step, fits: sum(specs.map((spec) => fitsInStep(spec, step))), seconds, totalSeconds };
  });
  return {
    runs: specs.length,
    threads,
    steps: steps.filter(({ fits }) => fits > 0),
    memoryBytes: memoryOf(plan, threads),
  };
}
