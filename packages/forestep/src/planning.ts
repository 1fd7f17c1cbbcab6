// From data and options to a plan: the batch, the spec of each run, and their columns.
import { basename } from 'node:path';
import { FORMAT } from '@forestep/core';
import { KERNEL_VERSION } from '@forestep/forest';
import {
  ColumnStore,
  columnsInRoles,
  type DataOptions,
  groupsOf,
  hashOf,
  neededNames,
  type Planning,
  readingWarnings,
  rolesOf,
  selectionSpecOf,
  specOrError,
} from '@forestep/plan';
import { type Batch, checkSomeMember, columnsOfRun, type Plan, type RunSpec } from '@forestep/runs';
import { type MethodOptions, responseName, settingsOf } from '@forestep/stepwise';
import { type Data, type GroupKey, type ReadOptions, readTable, type Table } from '@forestep/table';

export type Member = { key: GroupKey } & ({ spec: RunSpec } | { error: string });

export interface Prepared extends Planning {
  table: Table;
  warnings: string[];
}

type Options = DataOptions & MethodOptions & ReadOptions;

export async function prepare(
  data: Data,
  options: Options,
  signal?: AbortSignal,
  startFlag?: string,
): Promise<Prepared> {
  const read = await readTable(data, { ...options, signal, choose: (names) => neededNames(names, options) });
  const roles = rolesOf(read, options, startFlag);
  const table = { ...read, columns: columnsInRoles(read, roles) };
  return {
    table,
    roles,
    settings: settingsOf(options),
    store: new ColumnStore(),
    warnings: readingWarnings(read, roles),
  };
}

export function planOf(
  members: Member[],
  store: ColumnStore,
  about: Omit<Batch, 'format' | 'kernel' | 'members' | 'dataHash'>,
): Plan {
  const specs = members.map((member) => ('spec' in member ? member.spec : undefined));
  const batch: Batch = {
    format: FORMAT,
    kernel: KERNEL_VERSION,
    ...about,
    dataHash: hashOf(JSON.stringify(members.map(({ key }, index) => [key, specs[index]?.about.dataHash]))),
    members: members.map((member) => ('spec' in member ? { key: member.key } : member)),
  };
  checkSomeMember(batch);
  const used = new Set(specs.flatMap((spec) => (spec ? columnsOfRun(spec) : [])));
  return { batch, specs, columns: new Map([...store.columns].filter(([hash]) => used.has(hash))) };
}

export function describeWork(
  { table, roles, settings }: Prepared,
  options: ReadOptions,
): Pick<Batch, 'title' | 'settings' | 'inputs'> {
  const { candidates: _, ...named } = roles;
  return {
    title: `${responseName(roles)} in ${basename(table.source)}`,
    settings: { ...named, ...settings },
    inputs: { by: roles.by, missing: options.missing },
  };
}

export function planSelection(prepared: Prepared, options: ReadOptions, command: string): Plan {
  const { groups, warnings } = groupsOf(prepared.table, prepared.roles);
  const members = groups.map(({ key, table }) => ({
    key,
    ...specOrError((): RunSpec => ({ kind: 'selection', ...selectionSpecOf(table, prepared) })),
  }));
  return planOf(members, prepared.store, {
    kind: prepared.roles.by.length > 0 ? 'groups' : 'selection',
    ...describeWork(prepared, options),
    command,
    warnings: [...prepared.warnings, ...warnings],
  });
}
