// Results as tables of columns, from which Python and R make data frames.

import { distinct } from '@forestep/core';
import type { Document, Result } from '@forestep/library';
import { onlyRanks } from '@forestep/stepwise';
import { type CsvCell, type CsvTable, cellText, type Table } from '@forestep/table';

/** A string or a boolean is a position in `levels`, or 0 or 1. NaN is missing. */
export interface SentColumn {
  name: string;
  type: 'number' | 'integer' | 'boolean' | 'string';
  values: Float64Array;
  levels?: string[];
}

const COUNTS = ['step', 'size', 'rows', 'row', 'bin', 'count', 'wins', 'pairs'];

export function toColumn(name: string, cells: readonly CsvCell[]): SentColumn {
  const present = cells.filter((cell) => cell !== undefined && cell !== null);
  if (present.some((cell) => typeof cell === 'string')) {
    const levels = distinct(present.map(String));
    const places = new Map(levels.map((level, place) => [level, place]));
    const values = Float64Array.from(cells, (cell) => (cell == null ? Number.NaN : Number(places.get(String(cell)))));
    return { name, type: 'string', values, levels };
  }
  const values = Float64Array.from(cells, (cell) => Number(cell ?? Number.NaN));
  if (typeof present[0] === 'boolean') return { name, type: 'boolean', values };
  return { name, type: COUNTS.includes(name) && values.every(Number.isInteger) ? 'integer' : 'number', values };
}

export function toFrame({ header, rows }: CsvTable): SentColumn[] {
  const all = [...rows];
  return header.map((name, column) =>
    toColumn(
      name,
      all.map((row) => row[column]),
    ),
  );
}

export function tableToFrame({ columns }: Table): SentColumn[] {
  return columns.map((column) =>
    toColumn(
      column.name,
      Array.from(column.values, (value, row) => (column.type === 'number' ? value : cellText(column, row))),
    ),
  );
}

const STEP_COLUMNS = [
  'step',
  'variable',
  'accepted',
  'kept_for_skill',
  'risk',
  'wins',
  'pairs',
  'binomial_p',
  'shadow_p',
];

function listSteps(result: Result): CsvCell[][] {
  const isRanking = onlyRanks(result);
  return result.steps.map(({ winner, accepted, keptForSkill = false, modelRisk, risks, binomial, shadow }, index) => [
    ...[index + 1, winner, accepted, keptForSkill, isRanking ? modelRisk : risks[winner]],
    ...[binomial.wins, binomial.pairs, binomial.p, shadow?.p],
  ]);
}

/** Every result has these tables, besides those that a command writes into its folder. */
export function tabulate(document: Document): Record<string, CsvTable> {
  if (document.kind === 'selection') return { steps: { header: STEP_COLUMNS, rows: listSteps(document) } };
  if (document.kind === 'groups') {
    const rows = document.groups.flatMap(({ key, result }) =>
      (result ? listSteps(result) : []).map((step) => [...Object.values(key), ...step]),
    );
    return { steps: { header: [...Object.keys(document.groups[0].key), ...STEP_COLUMNS], rows } };
  }
  if (document.kind !== 'study') return {};
  const header = ['method', 'crps', 'skill', 'variables', 'coverage80', 'width80'];
  const rows = Object.entries(document.summary).map(([method, { crps, skill, variables, intervals }]) => [
    ...[method, crps, skill, variables, intervals[1].coverage, intervals[1].width],
  ]);
  return { summary: { header, rows } };
}
