// This module sends each new row to its group's model, with the values of that model's variables.
import { counted, extent, InputError, listed, quote, range, sum } from '@forestep/core';
import { type Recipe, withLearned } from '@forestep/features';
import type { Forecaster } from '@forestep/model';
import type { Model } from '@forestep/runs';
import {
  type Column,
  cellText,
  describeKey,
  findColumn,
  groupRows,
  matchCells,
  numeric,
  type Table,
  takeRows,
} from '@forestep/table';
import { openGroup } from '../models.js';
import { Doubts } from './doubts.js';

const NEEDS = 'The model cannot be used';

type Header = Model['header'];

/** A route is one group's model, with its rows. */
export interface Route {
  group: Header['groups'][number];
  forecaster: Forecaster;
  encoded: Uint8Array;
  /** These are the rows' places in the file, in rising order. */
  places: number[];
  inputs: Float64Array[];
  /** This is the `--minus` column, where the model learned its error. */
  offsets?: Float64Array;
}

export function numbersIn(table: Table, name: string, role = NEEDS): Float64Array {
  return numeric(findColumn(table, name, role), role).values;
}

/** A gap is NaN, and a level that training did not have gets the code after the last. */
function codeLevels(column: Column, name: string, levels: string[], doubts: Doubts): Float64Array {
  const [match, codes] = [matchCells(levels), new Map(levels.map((level, code) => [level, code]))];
  return column.values.map((_, row) => {
    const cell = cellText(column, row);
    const code = codes.get(match(cell) ?? '');
    if (code !== undefined || cell === '') return code ?? Number.NaN;
    doubts.noteUnseen(name, cell);
    return levels.length;
  });
}

/** Finds the model's group for a key whose cells are in the order of `--by`. */
export function matchGroups({ inputs: { by }, groups }: Header): (cells: string[]) => number | undefined {
  const matchers = by.map((name) => matchCells(groups.map(({ key }) => key[name])));
  const known = new Map(groups.map(({ key }, group) => [JSON.stringify(by.map((name) => key[name])), group]));
  return (cells) => known.get(JSON.stringify(cells.map((cell, at) => matchers[at](cell))));
}

/** Returns the rows that go to each of the model's groups. */
function divideRows(header: Header, table: Table, doubts: Doubts): number[][] {
  const { by } = header.inputs;
  if (by.length === 0) return [range(table.rows)];
  const columns = by.map((name) => findColumn(table, name, NEEDS));
  const findGroup = matchGroups(header);
  const divided: number[][] = header.groups.map(() => []);
  const unknown: string[] = [];
  for (const { key, rows } of groupRows(columns, table.rows)) {
    const group = findGroup(columns.map(({ name }) => key[name]));
    if (group === undefined) unknown.push(describeKey(key));
    else divided[group] = divided[group].concat(rows).sort((a, b) => a - b);
  }
  const lost = table.rows - sum(divided.map((rows) => rows.length));
  if (lost === 0) return divided;
  const problem = `There is no model for ${unknown.length > 0 ? `the unknown group ${listed(unknown, 5)}` : 'rows without a group'}`;
  const known = header.groups.map(({ key }) => describeKey(key));
  if (lost === table.rows) throw new InputError(`${problem}. There are models for ${listed(known, 5)}.`);
  doubts.add(`${problem}, so ${counted(lost, 'row is', 'rows are')} left blank.`);
  return divided;
}

/** `doubts` are the warnings that `--strict` turns into an error. A row that `isWanted` refuses gets no route. */
export function routeRows(
  model: Model,
  { table, recipe }: { table: Table; recipe?: Recipe },
  isWanted = (_: number): boolean => true,
): { routes: Route[]; doubts: string[] } {
  const { header } = model;
  const { minus, minusIsVariable, groups } = header;
  const doubts = new Doubts();
  const readings = new Map(header.inputs.reading?.columns.map((reading) => [reading.name, reading]));
  for (const { type, doubt } of table.columns) if (doubt && type === 'number') doubts.add(doubt);
  const forecasts = minus === undefined ? undefined : numbersIn(table, minus);
  if (minus !== undefined && forecasts) {
    const blank = table.rows - extent(forecasts).count;
    if (blank > 0) doubts.add(`${quote(minus)} is missing in ${counted(blank, 'row')}, left blank.`);
  }

  const routes = divideRows(header, table, doubts).flatMap((all, index): Route[] => {
    if (all.length === 0 && groups.length > 1) return [];
    const group = groups[index];
    const places = all.filter((row) => !Number.isNaN(forecasts?.[row]) && isWanted(row));
    const { forecaster, seen, isHonest } = openGroup(model, index);
    if (isHonest) doubts.noteHonestForest();
    const own = withLearned(places.length < table.rows ? takeRows(table, places) : table, recipe, group.learned);
    const inputs = group.variables.map(({ name, levels }, at) => {
      const column = findColumn(own, name, NEEDS);
      const { hasGaps = readings.get(name)?.hasGaps, span } = seen[at];
      if (!hasGaps) doubts.noteGaps(name, own.rows - extent(column.values).count);
      if (levels.length > 0) return codeLevels(column, name, levels, doubts);
      doubts.noteFarValues(name, numeric(column, NEEDS).values, span);
      return column.values;
    });
    const offsets = forecasts && !minusIsVariable ? Float64Array.from(places, (row) => forecasts[row]) : undefined;
    const [min, max] = readings.get(minus ?? '')?.range ?? [0, 0];
    if (offsets && !group.variables.some(({ name }) => name === minus))
      doubts.noteFarValues(minus as string, offsets, { min, max, width: max - min });
    return [{ group, forecaster, encoded: model.forests[index], places, inputs, offsets }];
  });
  return { routes, doubts: doubts.list() };
}
