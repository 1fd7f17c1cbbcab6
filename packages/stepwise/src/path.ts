// The path of a selection is what it achieves with no variable, with the first one, and so on.
import { counted, type Outcomes, range, rounded } from '@forestep/core';
import * as z from 'zod';
import { type AssessmentTask, assessAll, assessmentTask, PROFILE_LEVELS, readAssessment } from './assessment.js';
import type { Diagnostics } from './diagnostics.js';
import { designHonestForest, forestDesignSchema, taskFields } from './fits.js';
import type { Result, Selection } from './result.js';
import type { Candidate, SelectionSpec } from './spec.js';
import { computeGain } from './wording.js';

/** This task gives one honest forest's out-of-bag pinball loss at each of its levels. */
export const profileTaskSchema = z.object({ ...taskFields, kind: z.literal('profile'), forest: forestDesignSchema });

export type ProfileTask = z.output<typeof profileTaskSchema>;

interface Path {
  tasks: (ProfileTask | AssessmentTask)[];
  /** `losses` has the pinball loss at each of `PROFILE_LEVELS`, for each length of the selection. */
  read(outcomes: Outcomes): { selection: Selection & Pick<Result, 'keptForSkill' | 'fullRisk'>; losses: number[][] };
}

export function traceHonestPath(spec: SelectionSpec, chosen: Candidate[], selection: Selection): Path {
  const tasks = range(chosen.length === 0 ? 0 : chosen.length + 1).map(
    (count): ProfileTask => ({
      kind: 'profile',
      id: `profile of ${count}`,
      label: `the forest of ${counted(count, 'selected variable')}`,
      forest: { ...designHonestForest(spec, chosen.slice(0, count)), levels: PROFILE_LEVELS },
    }),
  );
  return {
    tasks,
    read: (outcomes) => ({ selection, losses: tasks.map(({ id }) => z.array(z.number()).parse(outcomes.get(id))) }),
  };
}

/** The quick forests only ranked the candidates, so the selection's risks become those of the whole model. */
export function traceModelPath(spec: SelectionSpec, chosen: Candidate[], selection: Selection): Path {
  const full = assessAll(spec);
  const lengths = range(chosen.length + 1).map((count) => assessmentTask(spec, chosen.slice(0, count)));
  function read(outcomes: Outcomes): ReturnType<Path['read']> {
    const assessments = lengths.map((task) => readAssessment(outcomes, task));
    let count = spec.start.length;
    const steps = selection.steps.map((step) => {
      if (!step.accepted) return step;
      count += step.pair?.length ?? 1;
      return { ...step, modelRisk: assessments[count].risk };
    });
    return {
      selection: {
        ...selection,
        steps,
        baselineRisk: assessments[0].risk,
        startRisk: spec.start.length > 0 ? assessments[spec.start.length].risk : undefined,
        risk: assessments[chosen.length].risk,
        keptForSkill: steps.filter(({ keptForSkill }) => keptForSkill).map(({ winner }) => winner),
        fullRisk: readAssessment(outcomes, full).risk,
      },
      losses: assessments.map(({ profile }) => profile),
    };
  }
  // The largest go first, so that no thread is left with one at the end.
  return { tasks: [full, ...lengths.toReversed()], read };
}

export function gainsByLevel(chosen: Candidate[], losses: number[][]): Diagnostics['gains'] {
  const variables = chosen.map(({ name }, index) => ({
    name,
    gains: losses[index].map((before, level) => rounded(computeGain(before, losses[index + 1][level]), 4)),
  }));
  return { levels: PROFILE_LEVELS, variables };
}
