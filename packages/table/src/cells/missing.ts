import { counted, extent, quote } from '@forestep/core';
import { type Edition, isEdition } from '../editions.js';
import type { Column } from '../table.js';
import { adviseMissing } from './declared.js';

const ALWAYS = new Set(
  ['', 'na', 'n/a', 'nan', '-nan', 'nat', 'null', '?', '<na>', '\\n', 'n.a.', '(null)', '#na', '#n/a', '#nv'].concat([
    '#div/0!',
    '#value!',
    '#num!',
    '#ref!',
    '#null!',
    '#name?',
  ]),
);
const AMONG_NUMBERS = new Set(['na', 'none', 'nil', 'missing', 'undefined', 'n.a', 'nd', 'n.d.', 'k.a.']);

export function isMissing(cell: string): boolean {
  return cell.length <= 7 && ALWAYS.has(cell.toLowerCase());
}

/** "None" or "-" is a gap among numbers or dates, but may be a level of a category. */
export function isMissingAmongNumbers(cell: string): boolean {
  return AMONG_NUMBERS.has(cell.toLowerCase()) || /^[-–—.*/]{1,8}$/.test(cell);
}

const GAP_WORD =
  /^(m{1,4}|x{1,5}|miss|msng|unk(nown)?|unavailable|invalid|n\.?v\.?|(no|not)[ _-]?(data|value|available|measured|recorded|reported))$/i;

/** Says whether a word is commonly written for a gap, although it could be a level too. */
export function mayMeanMissing(cell: string): boolean {
  return GAP_WORD.test(cell);
}

const SENTINEL = /^-?(9{3,}(\.9+)?|99\.9+)$|^-(99|8888|7777|32768|32767)$/;

export function looksLikeSentinel(value: number): boolean {
  // The second is NetCDF's fill value, as it appears in exported text.
  return SENTINEL.test(String(Number(value.toPrecision(7)))) || Math.abs(value / 9.96921e36 - 1) < 1e-5;
}

export function standsApart(sentinel: number, values: Float64Array, threshold: number): boolean {
  const others = extent(values.map((value) => (value === sentinel || value <= threshold ? Number.NaN : value)));
  if (others.count === 0) return sentinel <= -999;
  const gap = sentinel < 0 ? others.min - sentinel : sentinel - others.max;
  const span = others.max - others.min;
  if (sentinel < -99 && others.min >= -1) return true;
  if (sentinel <= -999) return gap > span;
  return gap > Math.abs(sentinel) / 2 && gap > (sentinel === -99 || sentinel > 0 ? 3 : 1) * span;
}

/** Returns values such as -999 at an end of the column, far from the rest. */
export function findSentinels(values: Float64Array): number[] {
  const { min, max } = extent(values);
  const found: number[] = [];
  let threshold = Number.NEGATIVE_INFINITY;
  // A column may have several codes, such as -9999 and -999, so the run of them is judged by its highest.
  const run: number[] = [];
  for (let lowest = min; lowest < 0 && looksLikeSentinel(lowest); ) {
    run.push(lowest);
    const highest = lowest;
    if (standsApart(highest, values, highest)) {
      found.push(...run.splice(0));
      threshold = highest;
    }
    lowest = extent(values.filter((value) => value > highest)).min;
  }
  if (max > 0 && looksLikeSentinel(max) && standsApart(max, values, threshold)) found.push(max);
  return found;
}

/** Returns values such as -999 that lie far outside the range known from training. Each is judged alone. */
export function findSentinelsBeyond(values: Float64Array, range: readonly [number, number]): number[] {
  const [outside, [least, most]] = [new Set<number>(), range];
  for (let row = 0; row < values.length; row++) if (values[row] < least || values[row] > most) outside.add(values[row]);
  const ends = Float64Array.from(range);
  return [...outside].filter((value) => looksLikeSentinel(value) && standsApart(value, ends, Number.NEGATIVE_INFINITY));
}

/** Makes gaps of a code. A guess gets a warning. */
export function dropCode(column: Column, code: number, rules: { isGuess: boolean; edition?: Edition }): void {
  const { name, values } = column;
  // Binary formats often hold 32-bit numbers, in which -999.9 is not quite that.
  const single = Math.fround(code);
  let count = 0;
  for (let row = 0; row < values.length; row++) {
    if (values[row] !== code && values[row] !== single) continue;
    values[row] = Number.NaN;
    count++;
  }
  if (!rules.isGuess || count === 0) return;
  const remedy = isEdition(3, rules) ? adviseMissing(name, ['none']) : '--missing none';
  column.warnings.push(
    `Column ${quote(name)}: ${code} is read as missing in ${counted(count, 'row')}. If it is a real value, pass ${remedy}.`,
  );
}
