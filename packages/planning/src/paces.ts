// Times the parts of a selection on this machine, with a few short fits.
import { range } from '@forestep/core';
import { HonestOutOfBag, scoreSet, screenEntrants } from '@forestep/fitting';
import type { Plan, RunSpec } from '@forestep/runs';
import {
  type Candidate,
  countFits,
  countTasks,
  type Method,
  makeFit,
  type SelectionSpec,
  scoreTask,
  screenTasks,
  thin,
  thinForSearch,
} from '@forestep/stepwise';

/** The least and the most seconds that something may take. */
export type Span = [least: number, most: number];

/**
 * A pace gives one run's step: its fits, its seconds, and those of what follows if it is the last. `lanes` is how many
 * threads the run has.
 */
export type Pace = (spec: RunSpec, step: number, lanes: number) => { fits: number; step: Span; ending: Span };

const TIMED_MS = 150;
const TIMED_ROWS = 4000;

function secondsTaken(work: () => unknown): number {
  const started = performance.now();
  work();
  return (performance.now() - started) / 1000;
}

/** Returns the `--start` variables and this many candidates, some of them twice if need be. */
function pickCandidates({ start, candidates }: SelectionSpec, count: number): Candidate[] {
  return [...start, ...range(count).flatMap((index) => candidates[index % candidates.length] ?? [])];
}

/** Doubles the trees until a fit is long enough to time, and extends the line through the last two. */
function timeHonestFit(plan: Plan, spec: RunSpec, variables: number): number {
  const { forest } = makeFit(spec, pickCandidates(spec, variables));
  const time = (trees: number): number =>
    secondsTaken(() => new HonestOutOfBag({ ...forest, trees }, plan.columns).risk());
  const all = forest.trees;
  time(Math.min(all, 8));
  for (let trees = Math.min(all, 8), before = time(trees); ; ) {
    const more = Math.min(all, 2 * trees);
    const taken = time(more);
    if (more === all) return taken;
    if (taken - before > TIMED_MS / 1000) return taken + ((taken - before) / (more - trees)) * (all - more);
    [trees, before] = [more, taken];
  }
}

function paceOfHonestForests(plan: Plan, largest: RunSpec): Pace {
  const [many, few] = [timeHonestFit(plan, largest, 5), timeHonestFit(plan, largest, 2)];
  return (spec, step, lanes) => {
    const fits = countFits(spec, step);
    const perFit =
      (few + (Math.max(0, many - few) / 3) * Math.max(0, step - 2)) * (spec.frame.rows / largest.frame.rows);
    return { fits, step: [(perFit * fits) / lanes, (perFit * fits) / lanes], ending: [0, 0] };
  };
}

/**
 * What the default's final model costs, in scores on as many rows. How long boosting goes on depends on how much there is
 * to learn, which no short fit shows, so each is a span.
 */
const IN_SCORES = { strands: [2, 80], forests: [6, 30], streamed: [2, 8] } satisfies Record<string, Span>;
/** A step takes from this share of its tasks, where few candidates come near, to this, where swaps succeed. */
const OF_A_STEP: Span = [0.5, 2.5];
/** The seconds in which a thread compiles its code. */
const WARM_UP = 0.5;

/** Times a score and a screen on a few thousand rows. */
function paceOfModels({ columns, specs }: Plan, largest: RunSpec): Pace {
  const small = thin(largest, TIMED_ROWS);
  const members = [...new Set(pickCandidates(small, 3))];
  const timeRow = (work: () => unknown): number =>
    Math.min(...range(4).map(() => secondsTaken(work))) / small.frame.rows;
  const score = timeRow(() => scoreSet(scoreTask(small, members).forest, columns));
  const screen = timeRow(() =>
    screenTasks(small, members)
      .slice(0, 1)
      .map((task) => screenEntrants(task, columns)),
  );
  return (spec, step, lanes) => {
    const search = thinForSearch(spec);
    const { scores, screens } = countTasks(search, step);
    const growth = (step + 12) / 15;
    const usual = (growth * search.frame.rows * (scores * score + screens * screen)) / Math.min(lanes, scores || 1);
    function timeEnding(end: number): number {
      const { rows } = spec.frame;
      const streamed = spec.slabs ? IN_SCORES.streamed[end] * Math.min(spec.about.rows.used, 20 * rows) : 0;
      const shared = (IN_SCORES.strands[end] * rows + streamed) / (rows > search.frame.rows ? lanes : 1);
      const forests = IN_SCORES.forests[end] * Math.min(rows, spec.settings.scoreRows ?? rows);
      return WARM_UP / specs.length + growth * score * (shared + forests);
    }
    return {
      fits: scores + screens,
      step: [usual * OF_A_STEP[0], usual * OF_A_STEP[1]],
      ending: [timeEnding(0), timeEnding(1)],
    };
  };
}

export const PACES: Record<Method['name'], (plan: Plan, largest: RunSpec) => Pace> = {
  honest: paceOfHonestForests,
  boosted: paceOfModels,
};
