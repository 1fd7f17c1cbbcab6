// The default method: the search of `../search`, and a boosted centre with randomized forests around it.
import { both, FORMAT, KERNEL_VERSION, type Procedure, range } from '@forestep/core';
import { findCost } from '../costs.js';
import type { Path } from '../path.js';
import type { Result, Selection, Step } from '../result.js';
import { type Standing, sumLuck } from '../search/frontier.js';
import { seekLeak } from '../search/leaks.js';
import { pickFinalists } from '../search/moves.js';
import { proveRare, sweep } from '../search/rare.js';
import { prepareReview, type Review, reviewChoice } from '../search/review.js';
import { Searcher } from '../search/search.js';
import { readScore, scoreSet, scoreTask, screenCandidates, tasksOfAll } from '../search/sets.js';
import { tellSteps } from '../search/telling.js';
import { Trader } from '../search/trading.js';
import { appraise } from '../search/worth.js';
import { listFrameColumns } from '../slabs.js';
import type { Candidate, SelectionSpec } from '../spec.js';
import type { SelectionTask } from '../tasks.js';
import { countFrameRows, type Search, thin } from './boosted-designs.js';
import { chooseScale, designFinalModel } from './final-model.js';
import type { Found, Method } from './method.js';

/** The scale of the search is chosen on this many of the candidates that look best alone. */
const SCALE_CANDIDATES = 8;
/** Of given variables, only so many get their gains, each of which takes a score. */
const MOST_GIVEN = 30;

/** More rows would show fainter variables than are worth keeping, and cost time in proportion. */
export const SEARCH_ROWS = 20_000;

/** Returns the spec on the rows that choose its variables. Lifting the cap on a risk lifts theirs. */
export function thinForSearch<Spec extends SelectionSpec>(spec: Spec): Spec {
  return thin(spec, Math.max(SEARCH_ROWS, spec.settings.scoreRows ?? spec.frame.rows));
}

function* prepareSearch(spec: SelectionSpec): Procedure<SelectionTask, Search> {
  const search = thinForSearch(spec);
  if (!spec.frame.isAmount) return search;
  const rooted = { ...search, scale: 'root' as const, settings: { ...spec.settings, thorough: undefined } };
  const gains = yield* screenCandidates(rooted, spec.start, 'scale');
  return yield* chooseScale(search, [...spec.start, ...pickFinalists(rooted, gains, SCALE_CANDIDATES, 0)]);
}

/** Scores the first of the variables, the first two and so on, and all candidates. A selection has scored most already. */
function tracePath(search: Search, members: Candidate[], more: Partial<Result>): Path {
  const { start, candidates } = search;
  const places = range(members.length).filter((at) => at < MOST_GIVEN || at >= start.length);
  const sides = places.map((at) => [at, at + 1].map((count) => scoreTask(search, members.slice(0, count))));
  const full = tasksOfAll(search);
  return {
    tasks: [...full, ...sides.flat().reverse()],
    read(outcomes, finalRisk) {
      const read = ({ id }: SelectionTask): ReturnType<typeof readScore> => readScore(outcomes.get(id));
      const losses = places.map((at, index) => {
        const [before, after] = sides[index].map((task) => read(task).profile);
        return { name: members[at].name, before, after };
      });
      // Where nothing was there to select, the final model speaks for itself.
      const risks =
        candidates.length > 0
          ? { fullRisk: full.map(read)[0]?.risk }
          : { fullRisk: finalRisk, risk: finalRisk, startRisk: start.length > 0 ? finalRisk : undefined };
      return { fields: { ...more, ...risks }, losses };
    },
  };
}

/** Has every round of a search say which set leads. */
function* showLeader(searcher: Searcher): Procedure<SelectionTask, Standing> {
  const procedure = searcher.run();
  for (let next = procedure.next(); ; ) {
    if (next.done) return next.value;
    const own = searcher.leader;
    const leader = own && { variables: own.members.map(({ name }) => name), risk: own.score.risk };
    next = procedure.next(yield { ...next.value, leader });
  }
}

function* keepGiven(spec: SelectionSpec): Procedure<SelectionTask, Found> {
  const search = thinForSearch(spec);
  const { risk } = yield* scoreSet(search, [], 'no variable');
  const selected = spec.start.map(({ name }) => name);
  const selection: Selection = {
    selected,
    baselineRisk: risk,
    startRisk: undefined,
    risk,
    stop: { reason: 'exhausted' },
    steps: [],
  };
  return {
    selection,
    path: tracePath(search, spec.start, { keptForSkill: [] }),
    seekLeak: () => seekLeak(search, spec.start),
  };
}

/**
 * Lets the rows beyond the search's have their say, in a review and a sweep. A size or a budget leaves them none, and a half
 * has no slabs of its own. Nor do the slabs of an earlier release have all columns.
 */
function* lookFurther(
  spec: SelectionSpec,
  search: Search,
  members: Candidate[],
): Procedure<SelectionTask, Review & Pick<Result, 'sweptRows'>> {
  const { settings, start, candidates, frame, costs, slabs } = spec;
  const { size, maxSteps = Number.POSITIVE_INFINITY } = settings;
  const hasSlabs = slabs && listFrameColumns(spec, [...start, ...candidates]).every((hash) => hash in slabs[0]);
  if (!hasSlabs || size !== undefined || costs || frame.half !== undefined) return { members, proved: [] };
  const most = start.length + maxSteps;
  const shortlist = yield* prepareReview(spec, search, members);
  const [tally, review] = yield* both(sweep(search, members), reviewChoice(search, members, shortlist, most));
  const proved = tally ? yield* proveRare(search, review.members, tally, most - review.members.length) : [];
  const all = [...review.members, ...proved.map(({ candidate }) => candidate)];
  return { ...review, members: all, proved: [...review.proved, ...proved], sweptRows: tally?.rows };
}

function* select(spec: SelectionSpec, onStep?: (step: Step) => void): Procedure<SelectionTask, Found> {
  if (spec.candidates.length === 0) return yield* keepGiven(spec);
  const search = yield* prepareSearch(spec);
  const baseline = yield* scoreSet(search, [], 'step 1');
  const searcher = new Searcher(search, onStep);
  const leader = yield* showLeader(searcher);
  const trader = spec.costs && new Trader(search, searcher.frontier, leader);
  const common = trader ? yield* trader.run() : leader;
  const { members, proved, ...further } = yield* lookFurther(spec, search, common.members);
  const isChanged = proved.length > 0 || members.length < common.members.length;
  const chosen = isChanged ? { ...common, members, score: yield* scoreSet(search, members, 'reviewing') } : common;
  // The search's few rows may not show what the set gains, but it is the best of its size.
  if (isChanged) searcher.frontier.impose(chosen);
  const { stop, steps } = yield* tellSteps(search, chosen, proved);
  const frontier = (trader ?? searcher).frontier.describe();
  const selection = {
    selected: chosen.members.map(({ name }) => name),
    baselineRisk: baseline.risk,
    startRisk: spec.start.length > 0 ? searcher.frontier.all[0].score.risk : undefined,
    ...{ risk: chosen.score.risk, stop, steps },
  };
  const keptForSkill = steps.filter((step) => step.keptForSkill).map(({ winner }) => winner);
  const cost = spec.costs && findCost(spec, chosen.members);
  const lateEntries =
    proved.length > 0 ? proved.map(({ variable, by, rows, gain }) => ({ variable, by, rows, gain })) : undefined;
  const path = tracePath(search, chosen.members, { keptForSkill, frontier, cost, ...further, lateEntries });
  return {
    ...{ selection, path, luck: sumLuck(chosen), rows: search.frame.rows },
    appraise: () => appraise(search, chosen.members),
    seekLeak: (worth) => seekLeak(search, chosen.members, worth),
    *listSizes(size) {
      return (yield* searcher.reach(size)).map((own) => ({ members: own.members, luck: sumLuck(own) }));
    },
  };
}

export const BOOSTED: Method = {
  name: 'boosted',
  adapts: true,
  versions: () => ({ format: FORMAT, kernel: KERNEL_VERSION }),
  mostRows: countFrameRows,
  designFits(spec, members) {
    const search = thinForSearch(spec);
    return [scoreTask(search, members), ...tasksOfAll(search)].map(({ forest }) => forest);
  },
  select,
  designFinal: designFinalModel,
};
