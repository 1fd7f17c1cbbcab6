// An assessment is the out-of-bag risk of a sketch of the model on some variables. It says what selecting costs.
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
import { type ForestDesign, withDesign } from './designs.js';
import type { Step } from './result.js';
import type { Candidate, SelectionSpec } from './spec.js';
import type { AssessmentTask, SelectionTask } from './tasks.js';

const assessmentSchema = z.object({
  risk: z.number(),
  /** The risks in parts of the rows that hardly depend on each other. All sets have the same parts. */
  partRisks: z.array(z.number()),
  /** How many rows, or blocks of rows, the model learned from. Of a rare event, only its own rows count. */
  units: z.number(),
  /** The pinball loss at each of `PROFILE_LEVELS`. */
  profile: z.array(z.number()),
});

export type Assessment = z.output<typeof assessmentSchema>;

export const PROFILE_LEVELS = [0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95];

/**
 * A model is tuned at the nine deciles, and looks too good at any of them that falls on a jump of a discrete response.
 * Two models' CRPS is therefore compared at other levels.
 */
const MIDPOINTS = range(20).map((level) => (2 * level + 1) / 40);

export function assessmentTask({ settings }: SelectionSpec, forest: ForestDesign): AssessmentTask {
  const label = `the model of ${counted(forest.inputs.length, 'variable')}`;
  const partLevels = settings.loss === 'crps' && settings.quantiles.length === 9 ? MIDPOINTS : undefined;
  return { kind: 'assessment', id: `model of ${forest.stream}`, label, ...withDesign(forest), partLevels };
}

export function readAssessment(outcomes: Outcomes, { id }: AssessmentTask): Assessment {
  return assessmentSchema.parse(outcomes.get(id));
}

/**
 * To stop too early costs a forecaster more than a few variables do, so the lead is tested at this multiple of alpha. To
 * find something in noise costs more, so that is not so for the first variable. Nor is it where the risk has levels as
 * `FAR_OUT` as a rare event's, whose few rows make any two models differ.
 */
const LENIENCE = 6;
const FAR_OUT = 0.06;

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
  return error === 0 || studentTail((lead - allowed * size) / error, leads.length - 1) < alpha;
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

/** Gives the assessments that decide on a rejected winner. */
export interface Assessor {
  /** Those of the model on all candidates, and on the variables so far. */
  compare(): Procedure<SelectionTask, [full: Assessment, own: Assessment]>;
  withWinner(): Procedure<SelectionTask, Assessment>;
}

/**
 * Says whether a winner goes in although the tests reject it. The first time, all candidates together must clearly lower
 * the risk. From then on it is enough that the risk is not yet within `within` of theirs.
 */
export function* isKeptForSkill(
  spec: SelectionSpec,
  { chosen, steps }: { chosen: readonly Candidate[]; steps: Step[] },
  assessor: Assessor,
): Procedure<SelectionTask, boolean> {
  const { within, alpha, quantiles } = spec.settings;
  if (typeof within !== 'number') return false;
  const [full, own] = yield* assessor.compare();
  const target = full.risk + within * Math.abs(full.risk);
  if (own.risk + allowForLuck(spec, chosen, steps) <= target) return false;
  // Only luck is left to make up for, which is no reason to lose the target again.
  if (own.risk <= target) return (yield* assessor.withWinner()).risk <= target;
  if (steps.some(({ keptForSkill }) => keptForSkill)) return true;
  const isLenient = steps.length > 0 && quantiles.every((level) => Math.min(level, 1 - level) > FAR_OUT);
  return leadsClearly(full, own, {
    within,
    allowed: allowForFlattery(full, steps),
    alpha: isLenient ? LENIENCE * alpha : alpha,
  });
}
