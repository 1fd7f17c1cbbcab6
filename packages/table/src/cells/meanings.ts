// Words that stand for a number: a value beyond a limit of measurement, a trace of rain, yes and no, a compass point.
import { counted, extent, listed, quote, rounded, sum, writeFlag } from '@forestep/core';
import type { ColumnReading } from '../readings.js';
import type { Column } from '../table.js';
import type { ColumnBuilder } from './builder.js';

const CENSORED = /^(?:([<≤＜])|[>≥＞])=?\s*([^<>=]+)$/;
/** Below a limit that the cell does not state, a measurement is a trace too. */
const TRACE = /^(t|tr\.?|traces?|spur(en)?|ip|bdl|<\s*(lod|loq|m?dl))$/i;
const TRUTHS = [
  /^(false|f|no|n|off|0(\.0+)?|nein|falsch|non|faux)$/i,
  /^(true|t|yes|y|on|1(\.0+)?|ja|wahr|oui|vrai)$/i,
];
const COMPASS = 'N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW'.split(' ');
const MOST_DECIMALS = 6;

/** Returns 1 for a word that means yes, 0 for no, and otherwise undefined. */
export function truthOf(cell: string): number | undefined {
  const truth = TRUTHS.findIndex((pattern) => pattern.test(cell));
  return truth < 0 ? undefined : truth;
}

export function looksCensored(cell: string): boolean {
  return TRACE.test(cell) || /\d/.test(CENSORED.exec(cell)?.[2] ?? '');
}

/** Returns half a unit of the last decimal place that any of the values has. */
function halfUnit(values: Iterable<number>): number {
  let decimals = 0;
  const isWhole = (value: number): boolean => !(Math.abs(value - Math.round(value)) > 2e-7 * Math.abs(value));
  for (const value of values) while (decimals < MOST_DECIMALS && !isWhole(value * 10 ** decimals)) decimals++;
  return Number(`5e-${decimals + 1}`);
}

/** The value follows from the cell alone, so that it is the same in every file. */
function readCensored(cell: string, builder: ColumnBuilder): number {
  const [, below, digits] = CENSORED.exec(cell) ?? [];
  const limit = digits === undefined ? Number.NaN : builder.parseEither(digits);
  if (below && limit > 0) return limit / 2;
  return rounded(limit + (below ? -1 : 1) * halfUnit([limit]), 15);
}

/** A trace belongs among amounts, which are never negative and come close to zero. Among codes, T is one more code. */
function chooseTrace(values: Float64Array, known: ColumnReading | undefined): number | undefined {
  if (known?.trace !== undefined) return known.trace;
  const { min, max } = extent(values);
  const [least, most] = known?.range ?? [min, max];
  if (!(least === 0 || (least > 0 && least <= most / 10))) return undefined;
  // New rows must not depend on their neighbours, and a range shows too few decimals.
  const trace = halfUnit(known?.range ? [...known.range, 0.01] : values);
  return least > 0 ? Math.min(trace, least / 2) : trace;
}

/** Puts numbers in the place of words. They come back if the column turns out to be a category. */
export function replaceWords({ values }: Column, builder: ColumnBuilder, numbers: Map<string, number>): void {
  const byCode = new Map<number, number>();
  for (const [cell, value] of numbers) {
    const word = builder.words.get(cell);
    if (!word) continue;
    byCode.set(word.code + 1, value);
    builder.replaced.push([word.code, cell]);
    builder.words.delete(cell);
  }
  if (byCode.size === 0) return;
  for (let row = 0; row < values.length; row++) values[row] = byCode.get(builder.wordCodes?.[row] ?? 0) ?? values[row];
}

/** Applies --read-as, or what a model remembers of it. */
export function readAsDeclared(column: Column, builder: ColumnBuilder, declared: Map<string, number>): void {
  if (declared.size === 0) return;
  const { values } = column;
  const codes = new Map([...declared].map(([cell, value]) => [Number(cell), value]));
  codes.delete(Number.NaN);
  if (codes.size > 0) for (let row = 0; row < values.length; row++) values[row] = codes.get(values[row]) ?? values[row];
  replaceWords(column, builder, declared);
  column.readAs = [...declared];
}

export function readCompassPoints(column: Column, builder: ColumnBuilder): void {
  const points = [...builder.words.keys()].map((cell) => [cell, 22.5 * COMPASS.indexOf(cell.toUpperCase())] as const);
  replaceWords(column, builder, new Map(points.filter(([, degrees]) => degrees >= 0)));
}

/** Reads yes and no as 1 and 0, in a column that holds those numbers and no others, or did so in training. */
export function readTruths(column: Column, builder: ColumnBuilder, known: ColumnReading | undefined): void {
  const cells = [...builder.words.keys()].filter((cell) => truthOf(cell) !== undefined);
  if (cells.length === 0) return;
  const isTruth = (value: number): boolean => value === 0 || value === 1;
  const numbers = column.values.filter((value) => !Number.isNaN(value));
  const holdsTruths = known
    ? known.trace === undefined && known.range?.every(isTruth)
    : numbers.length > 0 && !cells.every((cell) => TRACE.test(cell));
  if (holdsTruths && numbers.every(isTruth))
    replaceWords(column, builder, new Map(cells.map((cell) => [cell, truthOf(cell) as number])));
}

/** Reads <1, >100 and T as numbers. Returns the warning, which holds only if the column stays one of numbers. */
export function readCensoredCells(column: Column, builder: ColumnBuilder, known: ColumnReading | undefined): string[] {
  const words = [...builder.words].filter(([cell]) => looksCensored(cell));
  const hasNumbers = builder.forced === 'number' || column.values.some((value) => !Number.isNaN(value));
  if (words.length === 0 || !hasNumbers) return [];
  const trace = words.some(([cell]) => TRACE.test(cell)) ? chooseTrace(column.values, known) : undefined;
  const found = words
    .map(([cell, word]) => ({ cell, word, value: TRACE.test(cell) ? trace : readCensored(cell, builder) }))
    .filter(({ value }) => Number.isFinite(value));
  if (found.length === 0) return [];
  replaceWords(column, builder, new Map(found.map(({ cell, value }) => [cell, value as number])));
  column.trace = trace;
  const count = counted(sum(found.map(({ word }) => word.count)), 'cell');
  const examples = listed(
    found.map(({ cell, value }) => `${quote(cell)} as ${value}`),
    4,
  );
  const [{ cell, word, value }] = found;
  return [
    `Column ${quote(column.name)} has ${count} beyond what was measured, first on ${word.place}, and reads ${examples}. To choose the value, pass ${writeFlag('--read-as', `${column.name}:${cell}=${value}`)} with your own.`,
  ];
}
