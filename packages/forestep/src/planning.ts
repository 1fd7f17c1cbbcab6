// From data and options to a plan: the batch, the spec of each run, and their columns.

import { basename } from 'node:path';
import { byName, FORMAT, sum } from '@forestep/core';
import { type FeatureOptions, learn, rawColumnsOf, withLearned } from '@forestep/features';
import { storedBatch } from '@forestep/local';
import {
  ColumnStore,
  columnsInRoles,
  type DataOptions,
  groupsOf,
  hashOf,
  neededNames,
  type Planning,
  rolesOf,
  sampleRows,
  selectionSpecOf,
  settleBounds,
  specOrError,
  summarizeClimate,
} from '@forestep/plan';
import { type Batch, checkSomeMember, columnsOfRun, type Plan, type RunSpec } from '@forestep/runs';
import {
  honestSettings,
  type MethodOptions,
  responseName,
  type Settings,
  settingsOf,
  versionsFor,
} from '@forestep/stepwise';
import { type Data, describeReading, type GroupKey, type ReadOptions } from '@forestep/table';
import { type Loaded, loadTable } from './loading.js';

export type Member = Omit<Batch['members'][number], 'error'> & ({ spec: RunSpec } | { error: string });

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
  settingsOf(options);
  // A folder of the first release holds lead times as they were stored.
  const stored = options.out === undefined ? undefined : storedBatch(options.out);
  const keepsStoredUnits = stored && stored.work === undefined;
  return loadTable(data, { ...options, keepsStoredUnits }, { signal, choose: (names) => neededNames(names, options) });
}

/** Settles which column plays which part, and keeps only those columns. */
export function assignRoles(
  loaded: Loaded,
  options: PlanOptions,
  startFlag?: string,
  store = new ColumnStore(),
): Prepared {
  const { table, recipe } = loaded;
  const settings = settingsOf(options);
  const raw = [...rawColumnsOf(recipe), ...table.columns.flatMap(({ parts = [] }) => parts)];
  const { roles, bounds, warnings } = settleBounds(table, rolesOf(table, options, { startFlag, raw }), settings);
  const used = new Set([...columnsInRoles(table, roles).map(({ name }) => name), ...raw, recipe?.time]);
  const columns = table.columns.filter(({ name }) => used.has(name)).sort((a, b) => byName(a.name, b.name));
  return {
    ...loaded,
    table: { ...table, columns },
    options,
    roles,
    bounds,
    settings,
    honest: honestSettings(options),
    store,
    warnings: [...table.warnings, ...columns.flatMap((column) => column.warnings), ...warnings],
  };
}

function pickColumns(specs: Plan['specs'], store: ColumnStore): Plan['columns'] {
  const used = new Set(specs.flatMap((spec) => (spec ? columnsOfRun(spec) : [])));
  return new Map([...store.columns].filter(([hash]) => used.has(hash)));
}

export function planOf(
  members: Member[],
  store: ColumnStore,
  { loss, ...about }: Omit<Batch, 'format' | 'kernel' | 'members' | 'dataHash' | 'work'> & Pick<Plan, 'loss'>,
): Plan {
  const specs = members.map((member) => ('spec' in member ? member.spec : undefined));
  const versions = specs.flatMap((spec) => (spec ? versionsFor(spec) : []));
  const batch: Batch = {
    format: versions.some(({ format }) => format > 1) ? FORMAT : 1,
    kernel: versions.reduce((newest, { kernel }) => Math.max(newest, kernel), 1),
    ...about,
    dataHash: hashOf(
      JSON.stringify(
        members.map(({ key, fold }, index) => [
          key,
          fold,
          specs[index]?.about.dataHash,
          specs[index]?.kind === 'fold' && specs[index].members,
        ]),
      ),
    ),
    members: members.map((member) => ({
      key: member.key,
      fold: member.fold,
      learned: member.learned,
      climate: member.climate,
      error: 'error' in member ? member.error : undefined,
    })),
  };
  checkSomeMember(batch);
  batch.work = hashOf(JSON.stringify([specs, batch.members, batch.inputs]));
  return { batch, specs, loss, columns: pickColumns(specs, store) };
}

/** The plan with each huge table sampled. */
export function withSampledRows(plan: Plan, store: ColumnStore): Plan {
  const specs = plan.specs.map((spec) => spec && sampleRows(spec, store));
  const tableBytes = sum([...store.columns.values()].map(({ byteLength }) => byteLength));
  return { ...plan, specs, columns: pickColumns(specs, store), tableBytes };
}

export function describeWork({
  table,
  roles,
  settings,
  recipe,
  memberPatterns,
  options,
}: Prepared): Pick<Batch, 'title' | 'settings' | 'inputs'> & Pick<Plan, 'loss'> {
  const { candidates: _, ...named } = roles;
  return {
    title: `${responseName(roles)} in ${basename(table.source)}`,
    settings: { ...named, ...settings, features: recipe },
    inputs: {
      by: roles.by,
      missing: options.missing,
      spread: options.spread,
      features: recipe,
      memberPatterns,
      reading: describeReading(table),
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
  const { groups, warnings } = groupsOf(prepared.table, prepared.roles);
  const members: Member[] = [];
  for (const { key, table } of groups) {
    const learned = await learn(table, prepared.recipe);
    const made = specOrError((): RunSpec => {
      const roles = { ...prepared.roles, start: chooseStart?.(key) ?? prepared.roles.start };
      return {
        kind: 'selection',
        ...selectionSpecOf(withLearned(table, prepared.recipe, learned), { ...prepared, roles }),
      };
    });
    members.push({
      key,
      learned,
      climate: 'spec' in made ? summarizeClimate(table, prepared.roles) : undefined,
      ...made,
    });
  }
  return planOf(members, prepared.store, {
    kind: prepared.roles.by.length > 0 ? 'groups' : 'selection',
    ...describeWork(prepared),
    command,
    warnings: [...prepared.warnings, ...warnings],
  });
}
