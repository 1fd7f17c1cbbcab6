// Times the parts of a selection on this machine, with short trial fits.
import { range } from '@forestep/core';
import { fitterOf, writeSearchCentre } from '@forestep/fitting';
import type { Plan, RunSpec } from '@forestep/runs';
import {
  type Candidate,
  countFits,
  designBoosted,
  type ForestDesign,
  listSearchRows,
  type Method,
  makeFit,
  type SelectionSpec,
  shorten,
  thin,
} from '@forestep/stepwise';

/** The least and the most seconds that something may take. */
export type Span = [least: number, most: number];

/**
 * A pace gives one run's step: its fits, its seconds, and those of what follows if it is the last. `lanes` is how many
 * threads the run has.
 */
export type Pace = (spec: RunSpec, step: number, lanes: number) => { fits: number; step: Span; ending: Span };

const TRIAL_MS = 150;
const TRIAL_ROWS = 4000;

function secondsTaken(work: () => unknown): number {
  const started = performance.now();
  work();
  return (performance.now() - started) / 1000;
}

function timeTrial({ columns }: Plan, design: ForestDesign): number {
  return secondsTaken(() => fitterOf(design).tryOut(design, { columns, pieces: new Map() }));
}

/** Returns the `--start` variables and this many candidates, some of them twice if need be. */
function pickCandidates({ start, candidates }: SelectionSpec, count: number): Candidate[] {
  return [...start, ...range(count).flatMap((index) => candidates[index % candidates.length] ?? [])];
}

/** Doubles the trees until a trial is long enough to time, and extends the line through the last two. */
function timeHonestFit(plan: Plan, spec: RunSpec, variables: number): number {
  const { forest } = makeFit(spec, pickCandidates(spec, variables));
  const time = (trees: number): number => timeTrial(plan, { ...forest, trees });
  const all = forest.trees;
  time(Math.min(all, 8));
  for (let trees = Math.min(all, 8), before = time(trees); ; ) {
    const more = Math.min(all, 2 * trees);
    const taken = time(more);
    if (more === all) return taken;
    if (taken - before > TRIAL_MS / 1000) return taken + ((taken - before) / (more - trees)) * (all - more);
    [trees, before] = [more, taken];
  }
}

function paceOfHonestForests(plan: Plan, largest: RunSpec): Pace {
  const [many, few] = [timeHonestFit(plan, largest, 5), timeHonestFit(plan, largest, 2)];
  return (spec, step, lanes) => {
    const fits = countFits(spec, step).full;
    const perFit =
      (few + (Math.max(0, many - few) / 3) * Math.max(0, step - 2)) * (spec.frame.rows / largest.frame.rows);
    return { fits, step: [(perFit * fits) / lanes, (perFit * fits) / lanes], ending: [0, 0] };
  };
}

/**
 * What the other tasks of the default method cost, in trials of 16 trees on as many rows. How long boosting goes on
 * depends on how much there is to learn, which no short trial shows, so each is a span.
 */
const IN_TRIALS = { centre: [3, 20], strands: [10, 300], forests: [40, 200], streamed: [10, 50] } satisfies Record<
  string,
  Span
>;
/** A trial's rows beyond those that are drawn and scored cost this share as much. */
const UNSCORED = 0.3;
/** The seconds in which a thread compiles its code. */
const WARM_UP = 0.5;

/** Times a trial on a few thousand rows. A step may be decided on any of the searches' samples. */
function paceOfModels(plan: Plan, largest: RunSpec): Pace {
  const small = thin(largest, TRIAL_ROWS);
  const entered = [...new Set(pickCandidates(small, 3))];
  const design = { ...makeFit(small, entered.slice(0, -1), entered.slice(-1)).forest, trees: 16 };
  // The centre runs the same code hot that a selection does.
  writeSearchCentre(
    { kind: 'centre', id: '', label: '', forest: designBoosted(small, entered) },
    { ...plan, pieces: new Map() },
  );
  const perRow = Math.min(...range(8).map(() => timeTrial(plan, design))) / small.frame.rows;
  return (spec, step, lanes) => {
    const sizes = listSearchRows(spec);
    const growth = (step + 12) / 15;
    function timeStep(rows: number, end: number): number {
      const search = thin(spec, rows);
      const scored = Math.min(rows, spec.settings.scoreRows ?? rows);
      const fit = makeFit(search, []);
      const { short, full } = countFits(search, step);
      // A doubtful verdict takes all shadows.
      const trees = short * shorten(search, fit).forest.trees + (full + end * spec.settings.shadows) * fit.forest.trees;
      const trials = (trees / 16) * (scored + UNSCORED * (rows - scored));
      return (growth * perRow * (trials + IN_TRIALS.centre[end] * rows)) / lanes;
    }
    function timeEnding(end: number): number {
      const { rows } = spec.frame;
      const streamed = spec.slabs ? IN_TRIALS.streamed[end] * Math.min(spec.about.rows.used, 20 * rows) : 0;
      const shared = (IN_TRIALS.strands[end] * rows + streamed) / (sizes.length > 1 ? lanes : 1);
      const forests = IN_TRIALS.forests[end] * Math.min(rows, spec.settings.scoreRows ?? rows);
      const lastStep = end === 0 && sizes.length > 1 ? timeStep(sizes.at(-1) as number, 0) : 0;
      return WARM_UP / plan.specs.length + growth * perRow * (shared + forests) + lastStep;
    }
    const { short, full } = countFits(thin(spec, sizes[0]), step);
    return {
      fits: short + full,
      step: [timeStep(sizes[0], 0), timeStep(sizes.at(-1) as number, 1)],
      ending: [timeEnding(0), timeEnding(1)],
    };
  };
}

export const PACES: Record<Method['name'], (plan: Plan, largest: RunSpec) => Pace> = {
  honest: paceOfHonestForests,
  boosted: paceOfModels,
};
