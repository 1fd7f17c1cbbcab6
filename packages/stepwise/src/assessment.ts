// An assessment is the out-of-bag risk of the whole model on some variables. It says what selecting costs.
import {
  counted,
  mean,
  type Outcomes,
  type Procedure,
  range,
  standardDeviation,
  studentTail,
  sum,
} from '@forestep/core';
import * as z from 'zod';
import { designModel, forestDesignSchema, taskFields } from './fits.js';
import type { Step } from './result.js';
import type { Candidate, SelectionSpec } from './spec.js';
import { forSearch } from './thinning.js';

export const assessmentTaskSchema = z.object({
  ...taskFields,
  kind: z.literal('assessment'),
  forest: forestDesignSchema,
  /** These are the levels of `partRisks`, where they are not those of the loss. */
  partLevels: z.array(z.number().gt(0).lt(1)).optional(),
});

const assessmentSchema = z.object({
  risk: z.number(),
  /** These are the risks in parts of the rows that hardly depend on each other. All sets have the same parts. */
  partRisks: z.array(z.number()),
  /** The model learned from this many rows, or blocks of rows. */
  units: z.number(),
  /** This holds the pinball loss at each of `PROFILE_LEVELS`. */
  profile: z.array(z.number()),
});

export type AssessmentTask = z.output<typeof assessmentTaskSchema>;
export type Assessment = z.output<typeof assessmentSchema>;

export const PROFILE_LEVELS = [0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95];

/**
 * A model is tuned at the nine deciles, and looks too good at any of them that falls on a jump of a discrete response.
 * Two models' CRPS is therefore compared at other levels.
 */
const MIDPOINTS = range(20).map((level) => (2 * level + 1) / 40);

export function assessmentTask(spec: SelectionSpec, chosen: readonly Candidate[]): AssessmentTask {
  const forest = designModel(forSearch(spec), chosen);
  const label = `the model of ${counted(chosen.length, 'variable')}`;
  const partLevels = spec.settings.loss === 'crps' ? MIDPOINTS : undefined;
  return { kind: 'assessment', id: `model of ${forest.stream}`, label, forest, partLevels };
}

export function readAssessment(outcomes: Outcomes, { id }: AssessmentTask): Assessment {
  return assessmentSchema.parse(outcomes.get(id));
}

export function assessAll(spec: SelectionSpec): AssessmentTask {
  return assessmentTask(spec, [...spec.start, ...spec.candidates]);
}

/** To stop too early costs a forecaster more than a few variables do, so the lead is tested at this multiple of alpha. */
const LENIENCE = 6;

/**
 * On n rows or blocks of pure noise, the model on all candidates seldom looks more than (5 / n)² better than none, through
 * its own tuning and through what neighbouring blocks share. Until a variable has passed the tests, that does not count.
 */
function allowForFlattery({ units }: Assessment, steps: Step[]): number {
  return steps.length > 0 ? 0 : 25 / (units * units);
}

/** Says whether `full` beats `own` by more than the share `within`, and by more than chance and the share `allowed`. */
function leadsClearly(
  full: Assessment,
  own: Assessment,
  { within, allowed, alpha }: { within: number; allowed: number; alpha: number },
): boolean {
  const leads = own.partRisks.map((risk, part) => risk - full.partRisks[part]);
  const [lead, size] = [mean(leads), Math.abs(mean(full.partRisks))];
  if (!(lead > Math.max(within, allowed) * size)) return false;
  const error = standardDeviation(leads) / Math.sqrt(leads.length);
  return error === 0 || studentTail((lead - allowed * size) / error, leads.length - 1) < LENIENCE * alpha;
}

/** The best of a step's candidates leads by about this many of the shadows' standard deviations through luck alone. */
const LUCK = 2;
const FEW_VARIABLES = 10;

/**
 * Returns how much too low the risk of the chosen variables is, because those kept for skill were picked for their
 * luck. Without this allowance a selection stops too early. Luck needs candidates to pick from, so none is allowed for
 * once half of them are in.
 */
function allowForLuck({ candidates, start }: SelectionSpec, chosen: readonly Candidate[], steps: Step[]): number {
  if (chosen.length - start.length >= Math.max(FEW_VARIABLES, candidates.length >> 1)) return 0;
  return sum(
    steps.map(({ keptForSkill, shadow }) => (keptForSkill && shadow ? LUCK * standardDeviation(shadow.risks) : 0)),
  );
}

/**
 * Says whether the `entrants` go in although the tests reject them. The first time, all candidates together must
 * clearly lower the risk. From then on it is enough that the risk is not yet within `within` of theirs.
 */
export function* isKeptForSkill(
  spec: SelectionSpec,
  { chosen, entrants }: Record<'chosen' | 'entrants', readonly Candidate[]>,
  steps: Step[],
): Procedure<AssessmentTask, boolean> {
  const { within, alpha } = spec.settings;
  if (typeof within !== 'number') return false;
  const title = 'all candidates';
  const tasks = [assessAll(spec), assessmentTask(spec, chosen)];
  const outcomes = yield { title, tasks };
  const [full, own] = tasks.map((task) => readAssessment(outcomes, task));
  const target = full.risk + within * Math.abs(full.risk);
  if (own.risk + allowForLuck(spec, chosen, steps) <= target) return false;
  if (own.risk <= target) {
    // Only luck is left to make up for, which is no reason to lose the target again.
    const next = assessmentTask(spec, [...chosen, ...entrants]);
    return readAssessment(yield { title, tasks: [next] }, next).risk <= target;
  }
  if (steps.some(({ keptForSkill }) => keptForSkill)) return true;
  return leadsClearly(full, own, { within, allowed: allowForFlattery(full, steps), alpha });
}
