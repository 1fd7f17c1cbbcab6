// Times the parts of a selection on this machine, with a few short fits.
import { range } from '@forestep/core';
import { HonestOutOfBag, scoreSet, screenEntrants } from '@forestep/fitting';
import { type Plan, type RunSpec, surveyOf } from '@forestep/runs';
import {
  type Candidate,
  countFits,
  countTasks,
  type Method,
  makeFit,
  methodOf,
  type SelectionSpec,
  scoreTask,
  screenTasks,
  thin,
  thinForSearch,
} from '@forestep/stepwise';
import { makeUpRows, timeReading } from './probes.js';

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
const IN_SCORES = { strands: [2, 80], forests: [6, 30], streamed: [2, 8], review: [1, 9] } satisfies Record<
  string,
  Span
>;
const REVIEW_ROWS = 100_000;
/** How often a huge table's cells are read and looked at, and the scores' worth of time that a sweep takes for each row. */
const SCANS = { inPlace: [1.5, 5], held: [0.2, 1], sweep: [0.05, 0.4] } satisfies Record<string, Span>;
/** The seconds for a cell, where no file is there to be timed. */
const USUAL_CELL = 5e-8;
/** A step takes from this share of its tasks, where few candidates come near, to this, where swaps succeed. */
const OF_A_STEP: Span = [0.5, 2.5];
/** The seconds in which the threads start and compile their code, and the report is drawn. */
const WARM_UP: Span = [0.3, 3];

/** Times a score and a screen on a few thousand rows, and the reading of a table that is read in place. */
async function paceOfModels(plan: Plan, largest: RunSpec): Promise<Pace> {
  const survey = surveyOf(largest);
  const { spec: timed, columns } = survey ? makeUpRows(largest, TIMED_ROWS) : { spec: largest, ...plan };
  const cell = survey ? await timeReading(survey) : USUAL_CELL;
  const small = thin(timed, TIMED_ROWS);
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
    const { used } = spec.about.rows;
    const rows = Math.min(used, methodOf(spec.settings).mostRows(spec.settings));
    const cells = used * (surveyOf(spec)?.sampled.length ?? spec.candidates.length + spec.start.length);
    function timeEnding(end: number): number {
      const streamed = rows < used ? IN_SCORES.streamed[end] * Math.min(used, 20 * rows) : 0;
      const further =
        rows < used && spec.candidates.length > 0 ? IN_SCORES.review[end] * REVIEW_ROWS + SCANS.sweep[end] * used : 0;
      const worth = end * step * search.frame.rows * (1 + (2 * screen * screenTasks(search, []).length) / score);
      const shared =
        (IN_SCORES.strands[end] * rows + streamed + further + worth) / (rows > search.frame.rows ? lanes : 1);
      const forests = IN_SCORES.forests[end] * Math.min(rows, spec.settings.scoreRows ?? rows);
      const scans = surveyOf(spec) ? SCANS.inPlace[end] : rows < used ? SCANS.held[end] : 0;
      return WARM_UP[end] / plan.specs.length + growth * score * (shared + forests) + (scans * cells * cell) / lanes;
    }
    return {
      fits: scores + screens,
      step: [usual * OF_A_STEP[0], usual * OF_A_STEP[1]],
      ending: [timeEnding(0), timeEnding(1)],
    };
  };
}

export const PACES: Record<Method['name'], (plan: Plan, largest: RunSpec) => Pace | Promise<Pace>> = {
  honest: paceOfHonestForests,
  boosted: paceOfModels,
};
