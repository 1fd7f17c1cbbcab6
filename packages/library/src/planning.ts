// Turns data and options into a plan: the batch, the spec of each run, and their columns.

import { basename } from 'node:path';
import { byName, distinct, extent } from '@forestep/core';
import { type FeatureOptions, learn, listRawColumns, vectorNames, withLearned } from '@forestep/features';
import { type Batch, buildPlan, type Plan, type PlannedRun, type RunSpec } from '@forestep/runs';
import {
  buildSelectionSpec,
  ColumnStore,
  columnNamed,
  columnsInRoles,
  computeResponse,
  type DataOptions,
  encodeLabels,
  findLabels,
  isFallback,
  neededNames,
  type Planning,
  poolGroups,
  readPrices,
  resolveRoles,
  resolveTariff,
  settleBounds,
  specOrError,
  splitIntoGroups,
  summarizeClimate,
} from '@forestep/specs';
import {
  honestSettings,
  type MethodOptions,
  methodOf,
  resolveSettings,
  responseName,
  type Settings,
} from '@forestep/stepwise';
import { type Data, describeReading, type GroupKey, type ReadOptions } from '@forestep/table';
import { adviseClock } from './clock.js';
import { listDirections, settleDirections, withoutBoundsOnCircle } from './directions.js';
import { type Loaded, loadTable } from './loading.js';
import { noteTrainingRows } from './out-of-bag.js';

export type PlanOptions = DataOptions & MethodOptions & ReadOptions & FeatureOptions;
export type { Loaded };

export interface Prepared extends Planning, Loaded {
  options: PlanOptions;
  /** The settings that the options give to honest forests. */
  honest: Settings;
  warnings: string[];
}

export async function loadData(
  data: Data,
  options: PlanOptions & { out?: string },
  signal?: AbortSignal,
): Promise<Loaded> {
  // A mistake in the options shows before a large file is read.
  resolveSettings(options);
  const prices = options.costs && (await readPrices(options.costs));
  return { ...(await loadTable(data, options, { signal, choose: (names) => neededNames(names, options) })), prices };
}

export function assignRoles(
  loaded: Loaded,
  given: PlanOptions,
  startFlag?: string,
  store = new ColumnStore(),
): Prepared {
  const { recipe, prices } = loaded;
  const labels = findLabels(loaded.table, given, loaded.labels);
  const table = labels ? encodeLabels(loaded.table, given.target, labels) : loaded.table;
  const options = withoutBoundsOnCircle(given, recipe);
  const settings = resolveSettings(options);
  const raw = [
    ...listRawColumns(recipe),
    ...(recipe?.vectors ?? []).flatMap(vectorNames),
    ...table.columns.flatMap(({ parts = [] }) => parts),
  ];
  const { roles, bounds, warnings } = settleBounds(
    table,
    { ...resolveRoles(table, options, { startFlag, raw }), labels },
    settings,
  );
  const used = new Set([...columnsInRoles(table, roles).map(({ name }) => name), ...raw, recipe?.time]);
  const columns = table.columns.filter(({ name }) => used.has(name)).sort((a, b) => byName(a.name, b.name));
  const settled = settleDirections({ ...table, columns }, recipe, roles);
  return {
    ...loaded,
    table: settled.table,
    options,
    roles,
    bounds,
    directions: listDirections(recipe),
    tariff: prices && resolveTariff(table, prices, roles, recipe),
    settings,
    honest: honestSettings(options),
    store,
    warnings: [...table.warnings, ...columns.flatMap((column) => column.warnings), ...warnings, ...settled.warnings],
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

/** Returns the first and last date of the rows that a model learns from. An honest forest stores what it always did. */
function findPeriod({ table, roles, settings }: Prepared): Batch['period'] {
  const time = roles.time === undefined ? undefined : columnNamed(table, roles.time);
  if (time?.type !== 'date' || !methodOf(settings).adapts) return undefined;
  const response = computeResponse(table, roles);
  const { min, max, count } = extent(time.values.filter((_, row) => !Number.isNaN(response[row])));
  return count > 0 ? [min, max] : undefined;
}

/** `chooseStart` gives each group `start` variables of its own. */
export async function planSelection(
  prepared: Prepared,
  command: string,
  chooseStart?: (key: GroupKey) => string[],
): Promise<Plan> {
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
