import { columnNamed, groupsOf } from '@forestep/plan';
import { planFolds, type StudyResult, studyPlanningOf } from '@forestep/study';
import type { Data } from '@forestep/table';
import { detach, execute, type Planned } from './execute.js';
import { hadOtherMeaning, planAsFormat1 } from './format1.js';
import { type StudyOptions, studyOptions } from './options.js';
import { describeWork, planOf, prepare } from './planning.js';
import { commandOf, parseRequest } from './request.js';

export async function plannedStudy(data: Data, request: StudyOptions): Promise<Planned> {
  const { options, listeners, given } = parseRequest(studyOptions, request);
  const prepared = await prepare(data, options, listeners.signal);
  const planning = studyPlanningOf(prepared.table, prepared, options);
  const { groups, warnings } = groupsOf(prepared.table, prepared.roles);
  const planned = [];
  for (const group of groups) planned.push(await planFolds(group, planning));
  const { title, settings, inputs, loss } = describeWork(prepared);
  const { methods, backward } = planning;
  const plan = planOf(
    planned.flatMap(({ members }) => members),
    prepared.store,
    {
      kind: 'study',
      title: `Study of ${title}`,
      command: commandOf('study', data, given),
      settings: {
        ...settings,
        folds: options.folds,
        methods,
        backward: methods.includes('backmse') ? backward : undefined,
      },
      inputs: { ...inputs, timesAreDates: columnNamed(prepared.table, prepared.roles.time as string).type === 'date' },
      warnings: [...prepared.warnings, ...warnings, ...planned.flatMap((group) => group.warnings)],
      loss,
    },
  );
  const format1 = hadOtherMeaning(options) ? planAsFormat1(plan, () => prepared.honest) : undefined;
  return { plan, format1, where: options, listeners };
}

/** Cross-validates the methods for each group. Selection is repeated inside every fold. */
export async function study(data: Data, request: StudyOptions): Promise<StudyResult> {
  return (await execute(await plannedStudy(data, request))) as StudyResult;
}

/** Submits a study to the cluster, and returns the id that `result` takes. */
export async function submitStudy(data: Data, request: StudyOptions): Promise<string> {
  return detach(await plannedStudy(data, request));
}
