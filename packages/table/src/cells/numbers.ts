export type DecimalMark = '.' | ',';

const POWERS = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));
const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}([, '’\u00a0\u202f\u2009]\d{2,3})*[, '’\u00a0\u202f\u2009]\d{3}(\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([. '’\u00a0\u202f\u2009]\d{3})+(,\d*)?$/,
};
const LONGEST = 400;

function finite(value: number): number {
  return Number.isFinite(value) ? value : Number.NaN;
}

/**
 * Reads the common case at speed: digits with a sign and a decimal mark, which is given by its character code. Anything
 * else gives NaN, as do leading zeros. Up to 15 digits, one division rounds exactly as the full conversion does.
 */
export function parseSimpleNumber(cell: string, mark: number): number {
  const length = cell.length;
  const first = cell.charCodeAt(0) === 45 ? 1 : 0;
  let digits = 0;
  let markAt = -1;
  for (let index = first; index < length; index++) {
    const digit = cell.charCodeAt(index) - 48;
    if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
    else if (digit + 48 === mark && markAt < 0) markAt = index;
    else return Number.NaN;
  }
  const count = length - first - (markAt < 0 ? 0 : 1);
  if (count === 0 || (cell.charCodeAt(first) === 48 && count > 1 && markAt !== first + 1)) return Number.NaN;
  if (count > 15) return finite(Number(mark === 46 ? cell : cell.replace(',', '.')));
  const value = markAt < 0 ? digits : digits / POWERS[length - markAt - 1];
  return first ? 0 - value : value;
}

/** Strips what spreadsheets put around a number: currency signs, a per cent sign, and brackets or a trailing minus. */
function undress(cell: string): string {
  return cell
    .replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize('NFKC'))
    .replace(/^([\d.,]+)-$/, '-$1')
    .replace(/[\u2212\u2013\u2012]/g, '-')
    .replace(/^\((.+)\)$/, '-$1')
    .replace(/^([+-]?)[$€£¥]\s?|\s?[$€£¥%]$/g, '$1');
}

/** Returns a trimmed cell's number, or NaN. */
export function parseNumber(cell: string, mark: DecimalMark): number {
  if (cell.length > LONGEST) return Number.NaN;
  let digits = undress(cell);
  if (GROUPED[mark].test(digits)) digits = digits.replace(mark === '.' ? /[^\d.+-]/g : /[^\d,+-]/g, '');
  if (mark === ',') digits = digits.includes('.') ? '' : digits.replace(',', '.');
  if (!PLAIN.test(digits)) return Number.NaN;
  const value = finite(Number(digits) + 0);
  return cell.endsWith('%') ? Number((value / 100).toPrecision(15)) : value;
}

export function looksLikeNumber(cell: string): boolean {
  return !Number.isNaN(parseNumber(cell, '.')) || !Number.isNaN(parseNumber(cell, ','));
}

/** Returns the decimal mark that most of the cells demand. Cells such as 12 or 1,234 demand none. */
export function demandedMark(cells: readonly string[]): DecimalMark | undefined {
  let lead = 0;
  let demands = 0;
  for (const cell of cells) {
    const vote = /^-?\d+\.(\d\d?|\d{4,})$/.test(cell)
      ? 1
      : Number(Number.isNaN(parseNumber(cell, ','))) - Number(Number.isNaN(parseNumber(cell, '.')));
    lead += vote;
    demands += Math.abs(vote);
  }
  if (demands === 0) return undefined;
  return lead >= 0 ? '.' : ',';
}
