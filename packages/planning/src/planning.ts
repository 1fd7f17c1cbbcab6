// Turns data and options into a plan: the batch, the spec of each run, and their columns.

import { basename } from 'node:path';
import { distinct } from '@forestep/core';
import { learn, withLearned } from '@forestep/features';
import { type Batch, buildPlan, type Plan, type PlannedRun, type RunSpec } from '@forestep/runs';
import {
  adviseClock,
  buildSelectionSpec,
  findPeriod,
  isFallback,
  type Loaded,
  neededNames,
  type PlanOptions,
  type Prepared,
  poolGroups,
  readPrices,
  specOrError,
  splitIntoGroups,
  summarizeClimate,
} from '@forestep/specs';
import { resolveSettings, responseName } from '@forestep/stepwise';
import { type Data, describeReading, type GroupKey } from '@forestep/table';
import { loadTable } from './loading.js';
import type { Sparing } from './opening.js';
import { noteTrainingRows } from './out-of-bag.js';
import { planSurveys } from './surveys.js';

export async function loadData(
  data: Data,
  options: PlanOptions & { out?: string },
  { signal, onNotice }: Pick<Sparing, 'onNotice'> & { signal?: AbortSignal },
  by?: Sparing['by'],
): Promise<Loaded> {
  // A mistake in the options shows before a large file is read.
  resolveSettings(options);
  const prices = options.costs && (await readPrices(options.costs));
  return {
    ...(await loadTable(data, options, {
      signal,
      sparing: by && { by, options, onNotice },
      choose: (names) => neededNames(names, options),
    })),
    prices,
  };
}

export function describeWork({
  table,
  roles,
  settings,
  recipe,
  memberPatterns,
  options,
  prices,
}: Prepared): Pick<Batch, 'title' | 'settings' | 'inputs'> & Pick<Plan, 'loss'> {
  const { candidates: _, ...named } = roles;
  return {
    title: `${responseName(roles)} in ${basename(table.source)}`,
    settings: { ...named, ...settings, costs: prices, features: recipe },
    inputs: {
      by: roles.by,
      missing: options.missing,
      spread: options.spread,
      features: recipe,
      memberPatterns,
      reading: describeReading(table, roles.labels && roles.target),
    },
    loss: typeof options.loss === 'function' ? options.loss : undefined,
  };
}

/** `chooseStart` gives each group `start` variables of its own. */
export async function planSelection(
  prepared: Prepared,
  command: string,
  chooseStart?: (key: GroupKey) => string[],
): Promise<Plan> {
  if (prepared.place) return planSurveys(prepared, { ...describeWork(prepared), command }, chooseStart);
  const { groups, warnings } = splitIntoGroups(prepared.table, prepared.roles);
  const runs: PlannedRun[] = [];
  const { by, fallback } = prepared.roles;
  for (const { key, table } of fallback ? [...groups, poolGroups(prepared.table, by, groups)] : groups) {
    const learned = await learn(table, prepared.recipe);
    const made = specOrError((): RunSpec => {
      const start = chooseStart?.(key) ?? prepared.roles.start;
      const roles = { ...prepared.roles, start: fallback && isFallback(key) ? distinct([...by, ...start]) : start };
      return {
        kind: 'selection',
        ...buildSelectionSpec(withLearned(table, prepared.recipe, learned), { ...prepared, roles }),
      };
    });
    runs.push({
      key,
      learned,
      climate: 'spec' in made ? summarizeClimate(table, prepared.roles) : undefined,
      ...made,
    });
  }
  const advice = prepared.recipe?.calendar ? undefined : adviseClock(groups, prepared.roles);
  // A table of only a time and a response has no candidate at all.
  if (advice && runs.length === 1 && 'error' in runs[0]) runs[0].error += ` ${advice}`;
  const plan = buildPlan(runs, prepared.store, {
    kind: prepared.roles.by.length > 0 ? 'groups' : 'selection',
    ...describeWork(prepared),
    period: findPeriod(prepared),
    advice,
    command,
    warnings: [...prepared.warnings, ...warnings],
  });
  return noteTrainingRows(plan, groups, prepared.roles);
}
