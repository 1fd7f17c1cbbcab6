// Other systems' forecasts, which `score --against` finds in columns of the data.
import { InputError, mean, quote, range, rounded } from '@forestep/core';
import { weightedSample } from '@forestep/scores';
import { matchNames, type Table } from '@forestep/table';
import type { Rival, ScoredRow } from '@forestep/verification';
import { numbersIn } from './routes.js';

/** The name under which the model competes with itself, without adapting. */
export const FROZEN = 'frozen';

export interface OtherSystem extends Rival {
  /** Quantiles are in the order of their levels. */
  columns: Float64Array[];
}

/** Without `NAME=`, the columns name the system. */
function split(given: string): { name: string; list: string } {
  const at = given.indexOf('=');
  return { name: given.slice(0, at > 0 ? at : undefined).trim(), list: given.slice(at + 1) };
}

export function listRivalColumns(against: string[]): string[] {
  return against.map((given) => split(given).list);
}

/** Quantiles that were fitted one by one may cross in this share of rows. Members cross in most. */
const MOST_CROSSED = 0.2;

function areInOrder(columns: Float64Array[]): boolean {
  return columns.slice(1).every((upper, at) => {
    const rows = range(upper.length).filter((row) => !Number.isNaN(upper[row] + columns[at][row]));
    return !(mean(rows.map((row) => Number(upper[row] < columns[at][row]))) > MOST_CROSSED);
  });
}

/** Returns the level at the end of each name, as in q0.1, p10, 10% or q025, unless the names number members. */
function readLevels(names: string[]): number[] | undefined {
  const endings = names.map((name) => /(?:(?<![\d.])0\.\d+|\d+(?:\.5)?)(?=%?$)/.exec(name)?.[0] ?? '');
  const numbers = endings.map(Number);
  if (numbers.includes(0) || new Set(numbers).size < names.length) return undefined;
  const [least, most] = [Math.min(...numbers), Math.max(...numbers)];
  if (names.length === 1 && !/(?<![a-z])q(0\.\d+|\d\d)$|%$/i.test(names[0])) return undefined;
  if (most < 1) return numbers;
  const isCounting = least === 1 && most === names.length && most !== 99;
  if (isCounting) return undefined;
  const levels = endings.map((ending) => rounded(Number(ending) / (/^\d{3}$/.test(ending) ? 1000 : 100), 10));
  return levels.every((level) => level < 1) ? levels : undefined;
}

function readSystem(table: Table, given: string): OtherSystem {
  const { name, list } = split(given);
  const names = matchNames(table, [list], '--against');
  if (names.length === 0) throw new InputError(`--against: ${quote(given)} names no column. Write NAME=COLS.`);
  const columns = names.map((own) => numbersIn(table, own, '--against'));
  const levels = readLevels(names);
  if (levels) {
    const order = range(names.length).sort((a, b) => levels[a] - levels[b]);
    const sorted = order.map((at) => columns[at]);
    if (areInOrder(sorted)) return { name, kind: 'quantiles', levels: order.map((at) => levels[at]), columns: sorted };
  }
  return { name, kind: columns.length > 1 ? 'members' : 'single', columns };
}

export function readRivals(table: Table, against: string[]): OtherSystem[] {
  const systems = against.map((given) => readSystem(table, given));
  const clash = systems.find(({ name }, at) => name === FROZEN || systems.findIndex((own) => own.name === name) < at);
  if (clash)
    throw new InputError(`--against: the name ${quote(clash.name)} is taken. Choose another, as in NAME=COLS.`);
  return systems;
}

/** Returns the CRPS of the members that a row has, if it has any. */
export function scoreMembers(members: Float64Array[], row: number, observed: number): number | undefined {
  const values = Float64Array.from(members, (member) => member[row]).filter((value) => !Number.isNaN(value));
  return values.length > 0 ? weightedSample(values.sort()).crps(observed) : undefined;
}

/**
 * Scores one row for both sides. A few quantiles do not fix a CRPS, so the model is then scored at their levels too.
 * `pick` returns the model's quantiles.
 */
export function scoreOther(
  { kind, levels, columns }: OtherSystem,
  row: number,
  observed: number,
  model: { crps: number; pick(levels: readonly number[]): number[] },
): NonNullable<ScoredRow['rivals']>[number] {
  if (levels) {
    const loss = (quantiles: number[]): number =>
      2 * mean(quantiles.map((quantile, at) => (observed - quantile) * (levels[at] - Number(observed < quantile))));
    const other = loss(columns.map((values) => values[row]));
    return Number.isNaN(other) ? undefined : { own: loss(model.pick(levels)), other };
  }
  const other = scoreMembers(columns, row, observed);
  const medianError = kind === 'single' ? Math.abs(model.pick([0.5])[0] - observed) : undefined;
  return other === undefined ? undefined : { own: model.crps, other, medianError };
}
