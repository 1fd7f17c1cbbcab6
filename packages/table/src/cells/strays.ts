// A code such as -99999 that was averaged with real values leaves strays, which hide how far it lies from the rest.
import { counted, extent, quote } from '@forestep/core';
import type { Column } from '../table.js';
import { dropCode, looksLikeSentinel, standsApart } from './missing.js';

const USUAL_CODES = [-999, -9999, -99_999];
const ROWS_GLANCED = 1000;
/** The share of values at each end that may be strays. More would take a long tail for them. */
const STRAY_SHARE = 0.1;
/** A value this many widths of the bulk away from it is no part of a tail. */
const FAR = 10;

function findBulk(values: Float64Array, code: number): [low: number, high: number] {
  const others = values.filter((value) => value !== code && !Number.isNaN(value));
  const stride = Math.ceil(others.length / ROWS_GLANCED);
  const sorted = others.filter((_, row) => row % stride === 0).sort();
  const cut = Math.floor(STRAY_SHARE * sorted.length);
  return [sorted[cut], sorted[sorted.length - 1 - cut]];
}

function dropIfHidden(column: Column, code: number, isKnown: boolean): void {
  const { values, name } = column;
  if (!values.includes(code) || !(isKnown || values.indexOf(code) < values.lastIndexOf(code))) return;
  const [low, high] = findBulk(values, code);
  const reach = FAR * (high - low);
  const isFar = (value: number): boolean => (code < 0 ? value < low - reach : value > high + reach);
  if (!isFar(code) || !standsApart(code, Float64Array.of(low, high), Number.NEGATIVE_INFINITY)) return;
  // Strays lie beyond a void, whereas a long tail thins out on its way to the code.
  const strays = values.filter((value) => value !== code && isFar(value));
  const rest = extent(values.filter((value) => !isFar(value)));
  const nearest = code < 0 ? extent([...strays, code]).max : extent([...strays, code]).min;
  if ((code < 0 ? rest.min - nearest : nearest - rest.max) <= rest.max - rest.min) return;
  column.sentinels = [...(column.sentinels ?? []), code];
  dropCode(column, code, { isGuess: true });
  if (strays.length > 0)
    column.warnings.push(
      `Column ${quote(name)} has ${counted(strays.length, 'value')} far from the rest, such as ${strays[0]}, perhaps computed from the code ${code}. They are read as written; correct them, or name them in --missing.`,
    );
}

/** Drops the codes that strays hid. A positive one has to be a code in another column, since it may be a cap. */
export function dropHiddenCodes(columns: Column[]): void {
  const known = new Set(columns.flatMap(({ sentinels = [] }) => sentinels));
  for (const column of columns.filter(({ type, sentinels }) => type === 'number' && sentinels)) {
    const { min, max } = extent(column.values);
    const codes = new Set([...known, ...USUAL_CODES, ...(min < 0 && looksLikeSentinel(min) ? [min] : [])]);
    for (const code of [...codes].sort((a, b) => a - b))
      if (code >= min && code <= max) dropIfHidden(column, code, known.has(code));
  }
}
