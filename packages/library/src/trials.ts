// This module times the parts of a selection on this machine, with short trial fits.
import { range } from '@forestep/core';
import { assessModel, outOfBagRisk } from '@forestep/fitting';
import type { Plan, RunSpec } from '@forestep/runs';
import { assessmentTask, type Candidate, forSearch, makeFit, type SelectionSpec, shorten } from '@forestep/stepwise';

const TRIAL_MS = 150;
const TRIAL_ROWS = 5000;

function secondsTaken(work: () => unknown): number {
  const started = performance.now();
  work();
  return (performance.now() - started) / 1000;
}

/** Returns the `--start` variables and this many candidates, some of them twice if need be. */
function pickCandidates({ start, candidates }: SelectionSpec, count: number): Candidate[] {
  return [...start, ...range(count).flatMap((index) => candidates[index % candidates.length] ?? [])];
}

/** Doubles the trees until a trial is long enough to time, and extends the line through the last two. */
export function timeHonestFit(plan: Plan, spec: RunSpec, variables: number): number {
  const { forest } = makeFit(spec, pickCandidates(spec, variables));
  const time = (trees: number): number => secondsTaken(() => outOfBagRisk({ ...forest, trees }, plan.columns));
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

/** These times are in seconds, with three variables unless the name says otherwise. */
export interface Timings {
  /** The warm-up is compiling the code and preparing the columns. */
  warmUp: number;
  heat: number;
  fit: number;
  centre: number;
  /** This leaves out the time of the assessment's centre. */
  assessment: number;
  finalModel: number;
  modelOfAll: number;
}

/** Rows beyond those that are drawn and scored cost about a third as much. */
function weighRows(rows: number, { scoreRows = rows }: SelectionSpec['settings']): number {
  return Math.min(rows, scoreRows) + Math.max(0, rows - scoreRows) / 3;
}

/** Times the default preset's tasks on a few thousand rows, and scales that up. */
export function timeModelTasks({ columns }: Plan, whole: RunSpec): Timings {
  const rows = Math.min(whole.frame.rows, TRIAL_ROWS);
  const { maxSample: _, scoreRows: __, ...settings } = whole.settings;
  const spec = { ...whole, settings, frame: { ...whole.frame, rows, thinned: true } };
  const [first, second, entrant] = pickCandidates(spec, 3).slice(-3);
  const chosen = [...new Set([...spec.start, first, second ?? first])];
  const fit = makeFit(spec, chosen, [entrant ?? first]);
  const heat = shorten(spec, fit);
  const timeFit = ({ forest }: typeof fit): number => secondsTaken(() => outOfBagRisk(forest, columns));
  const timeModel = (chosen: Candidate[]): number =>
    secondsTaken(() => assessModel(assessmentTask(spec, chosen), columns));

  const warmUp = timeModel([first]) + timeFit(makeFit(spec, [first], [second ?? first]));
  const centre = timeFit(heat);
  const fastest = (own: typeof fit): number => Math.min(timeFit(own), timeFit(own), timeFit(own));
  const [search, all] = [forSearch(whole), whole].map(({ frame }) => weighRows(frame.rows, whole.settings) / rows);
  const assessment = timeModel(chosen);
  return {
    warmUp,
    fit: search * fastest(fit),
    heat: search * fastest(heat),
    centre: search * centre,
    assessment: search * assessment,
    finalModel: all * (2 * assessment + centre),
    modelOfAll: search * timeModel([...spec.start, ...spec.candidates]),
  };
}
