// The default method. A boosted centre says where the response lies, and randomized forests give the spread around it.
import { FORMAT, KERNEL_VERSION, type Outcomes, type Procedure } from '@forestep/core';
import { type Assessment, type Assessor, assessmentTask, readAssessment } from '../assessment.js';
import { type Losses, type Path, traceByForests } from '../path.js';
import type { Selection, Step } from '../result.js';
import type { Settings } from '../settings.js';
import type { SelectionSpec } from '../spec.js';
import type { AssessmentTask, SelectionTask } from '../tasks.js';
import { chooseScale, designFinalModel, extendCentre, widenCentre, withoutCentre } from './centres.js';
import type { Method, Stand, Trail } from './method.js';
import { countTrees, designBoosted, designTrials, thin } from './trials.js';

/**
 * A search starts on at least this many rows, and takes `GROWTH` times as many whenever a verdict is not plain. Fewer
 * would be quicker, and would more often let a near twin take the best variable's place.
 */
const FIRST_ROWS = 3000;
const GROWTH = 4;
/** Enough rows to see which scale suits the search. */
const SCALE_ROWS = 1500;

/** A risk is scored on few rows and a tree draws few, so more would only cost time. Lifting either cap lifts these. */
function mostRows(settings: Settings): { search: number; frame: number } {
  const { maxSample = Number.POSITIVE_INFINITY, scoreRows = Number.POSITIVE_INFINITY } = settings;
  const search = Math.max(100_000, 10 * maxSample, 5 * scoreRows);
  return { search, frame: 2 * search };
}

/** Returns the rows of each search, rising. Only the shadows can say that a verdict is plain. */
export function listSearchRows({ settings, frame }: SelectionSpec): number[] {
  const sizes = [Math.min(frame.rows, mostRows(settings).search)];
  while (!settings.thorough && settings.shadows > 0 && sizes[0] >= GROWTH * FIRST_ROWS)
    sizes.unshift(Math.floor(sizes[0] / GROWTH));
  return sizes;
}

function assessStand({ search, chosen }: Stand): AssessmentTask {
  return assessmentTask(search, designBoosted(search, chosen));
}

function* assessAll({ search, chosen }: Stand): Procedure<SelectionTask, AssessmentTask> {
  const all = [...search.start, ...search.candidates];
  return assessStand({
    search: chosen.length < all.length ? yield* widenCentre(search, all) : search,
    chosen: all,
  });
}

function assess(own: Stand, entrants: Stand['chosen'], firstRejection: Stand): Assessor {
  const title = 'all candidates';
  return {
    *compare() {
      const tasks = [yield* assessAll(firstRejection), assessStand(own)];
      const outcomes = yield { title, tasks };
      return [readAssessment(outcomes, tasks[0]), readAssessment(outcomes, tasks[1])];
    },
    *withWinner() {
      const chosen = [...own.chosen, ...entrants];
      const task = assessStand({ search: yield* extendCentre(own.search, chosen, title), chosen });
      return readAssessment(yield { title, tasks: [task] }, task);
    },
  };
}

/** The quick forests only ranked the candidates, so the selection's risks become those of sketches of the model. */
function* tracePath(spec: SelectionSpec, selection: Selection, trail: Trail): Procedure<SelectionTask, Path> {
  const { end, moves } = trail;
  const bare = withoutCentre(end.search);
  // No centre was made for each of the given variables, so quick forests say what those add.
  const given = traceByForests(spec.start, designTrials(thin(bare, GROWTH * FIRST_ROWS), []));
  const baseline = assessStand({ search: bare, chosen: [] });
  const moved = moves.map((stands) => stands.map(assessStand));
  // Where nothing was there to select, the final model speaks for itself.
  const ends = spec.candidates.length > 0 ? [assessStand(end), yield* assessAll(trail.firstRejection ?? end)] : [];

  function read(outcomes: Outcomes, finalRisk: number): ReturnType<Path['read']> {
    const readOne = (task: AssessmentTask): Assessment => readAssessment(outcomes, task);
    const [risk = finalRisk, fullRisk = finalRisk] = ends.map((task) => readOne(task).risk);
    const accepted = selection.steps.filter((step) => step.accepted);
    const startRisk = spec.start.length === 0 ? undefined : moved.length > 0 ? readOne(moved[0][0]).risk : risk;
    const steps = selection.steps.map((step): Step => {
      const move = accepted.indexOf(step);
      if (move < 0) return step;
      const [before, after] = moved[move].map((task) => readOne(task).risk);
      const last = move > 0 ? readOne(moved[move - 1][1]).risk : (startRisk ?? readOne(baseline).risk);
      return { ...step, modelRisk: after, modelRiskBefore: before === last ? undefined : before };
    });
    // The two of a pair are of use only together, so the second has all the gain.
    const losses = moved.flatMap((tasks, move): Losses[] => {
      const [before, after] = tasks.map((task) => readOne(task).profile);
      return accepted[move].pair
        ? [
            [before, before],
            [before, after],
          ]
        : [[before, after]];
    });
    const keptForSkill = steps.filter((step) => step.keptForSkill).map(({ winner }) => winner);
    return {
      selection: { ...selection, steps, baselineRisk: readOne(baseline).risk, startRisk, risk, keptForSkill, fullRisk },
      losses: [...given.read(outcomes), ...losses],
    };
  }
  return { tasks: [...ends, ...moved.flat().reverse(), baseline, ...given.tasks], read };
}

export const BOOSTED: Method = {
  name: 'boosted',
  onlyRanks: true,
  sharesSamples: true,
  adapts: true,
  versions: () => ({ format: FORMAT, kernel: KERNEL_VERSION }),
  takesShortcuts: ({ thorough }) => !thorough,
  mostRows,
  countTrees,
  // A candidate has a linear term, whose gain is as skewed among many variables as among few.
  skewOfShadows: () => 1.25,

  *listSearches(spec) {
    const sizes = spec.candidates.length > 0 ? listSearchRows(spec) : listSearchRows(spec).slice(-1);
    const scaled = yield* chooseScale(
      spec,
      spec.candidates.length > 0 ? [...spec.start, ...spec.candidates] : [],
      SCALE_ROWS,
    );
    return sizes.map((rows) => ({ ...thin(scaled, rows), isPreliminary: rows !== sizes.at(-1) }));
  },

  prepare: extendCentre,
  designTrials,
  assess,
  designFinal: designFinalModel,
  tracePath,
};
