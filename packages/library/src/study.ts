import { detach, execute, type Planned } from '@forestep/execution/execute';
import { describeWork, loadData } from '@forestep/planning/planning';
import type { Plan } from '@forestep/runs';
import { buildPlan } from '@forestep/runs';
import { assignRoles, columnNamed, type Prepared, splitIntoGroups } from '@forestep/specs';
import { planFolds, prepareStudy, type StudyResult, TRAITS } from '@forestep/study';
import type { Data } from '@forestep/table';
import type * as z from 'zod';
import type { StudyOptions } from './option-types.js';
import { studyOptions } from './options.js';
import { parseRequest, writeCommand } from './request.js';

async function planStudy(prepared: Prepared, options: z.output<typeof studyOptions>, command: string): Promise<Plan> {
  const planning = prepareStudy(prepared.table, prepared, options);
  const { groups, warnings } = splitIntoGroups(prepared.table, prepared.roles);
  const planned = [];
  for (const group of groups) planned.push(await planFolds(group, planning));
  const { title, settings, inputs, loss } = describeWork(prepared);
  const { methods, backward } = planning;
  const { time } = prepared.roles;
  return buildPlan(
    planned.flatMap(({ runs }) => runs),
    prepared.store,
    {
      kind: 'study',
      title: `Study of ${title}`,
      command,
      settings: {
        ...settings,
        folds: planning.folds,
        methods,
        trustObservations: options.trustObservations || undefined,
        backward: methods.some((method) => TRAITS[method].variables === 'backward') ? backward : undefined,
      },
      inputs: { ...inputs, timesAreDates: time !== undefined && columnNamed(prepared.table, time).type === 'date' },
      warnings: [...prepared.warnings, ...warnings, ...planned.flatMap((group) => group.warnings)],
      loss,
    },
  );
}

export async function plannedStudy(data: Data, request: StudyOptions): Promise<Planned> {
  const { options, listeners, given } = parseRequest(studyOptions, request);
  const loaded = await loadData(data, options, listeners, 'sample');
  const [prepared, command] = [assignRoles(loaded, options), writeCommand('study', data, given)];
  const withPreset: Planned['withPreset'] = (preset) =>
    planStudy(assignRoles(loaded, { ...options, preset }, undefined, prepared.store), options, command);
  const plan = await planStudy(prepared, options, command);
  return { plan, withPreset, where: options, listeners };
}

/** Cross-validates the methods for each group. Selection is repeated inside every fold. */
export async function study(data: Data, request: StudyOptions): Promise<StudyResult> {
  return (await execute(await plannedStudy(data, request))) as StudyResult;
}

/** Submits a study to the cluster, and returns the id that `result` takes. */
export async function submitStudy(data: Data, request: StudyOptions): Promise<string> {
  return detach(await plannedStudy(data, request));
}
