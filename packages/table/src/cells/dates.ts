// Dates are held as milliseconds in UTC. A date without a zone is taken as UTC, so the machine's zone never matters.

export type DateOrder = 'dmy' | 'mdy' | 'ymd';

const DAY = 86_400_000;
/** Months may be named in English, German, Dutch, French and Spanish, whole or shortened. */
const MONTHS = [
  /^(jan(uary?|uari|v|vier)?|jän(ner)?|ene(ro)?)$/,
  /^(feb(ruary?|ruari|rero)?|f[ée]v(r|rier)?)$/,
  /^(mar(ch|s|zo)?|märz?|mrz|mrt|maart)$/,
  /^(apr(il)?|avr(il)?|abr(il)?)$/,
  /^(mayo?|mai|mei)$/,
  /^(jun(e|i|io)?|juin)$/,
  /^(jul(y|i|io)?|juil(let)?)$/,
  /^(aug(ust|ustus)?|ao[uû]t|ago(sto)?)$/,
  /^sep(t|tember|tembre|tiembre)?$/,
  /^o[ck]t(ober|obre|ubre)?$/,
  /^nov(ember|embre|iembre)?$/,
  /^(de[cz](ember)?|déc(embre)?|dic(iembre)?)$/,
];
/** Each zone's hours east of UTC. Names that several zones share, such as CST and IST, are left out. */
const ZONES = new Map(
  Object.entries({
    0: 'z utc gmt ut wet',
    1: 'cet mez west bst',
    2: 'cest mesz eet',
    3: 'eest msk',
    9: 'jst kst',
    10: 'aest',
    11: 'aedt',
    12: 'nzst',
    13: 'nzdt',
    '-4': 'edt',
    '-5': 'est cdt',
    '-6': 'mdt',
    '-7': 'mst pdt',
    '-8': 'pst akdt',
    '-9': 'akst',
    '-10': 'hst',
  }).flatMap(([hours, names]) => names.split(' ').map((name) => [name, Number(hours)])),
);
const TIME = String.raw`(\d{1,2})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?)?\s*([ap]m)?`;
const ZONE = String.raw`\s*\(?(${[...ZONES.keys()].join('|')})?\)?\s*(?:([+-])(\d\d?):?(\d\d)?)?(?:\[[\w/+-]+\])?`;
const CLOCK = new RegExp(String.raw`(?:t|,?\s+|_)${TIME}${ZONE}$`);
/** What stands between the start of an interval and its end. */
const UNTIL = / [-–] | to | bis |(?<=\d{4}-\d\d-\d\d\S*)\/|(?<= \d\d:\d\d)[-–](?=(?:1[3-9]|2\d):\d\d$)/;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)(?:[t_ :]?(\d\d)(\d\d)?(\d\d)?z?)?$/;

export function makeDay(year: number, month: number, day: number): number {
  const time = new Date(0).setUTCFullYear(year, month - 1, day);
  return month >= 1 && month <= 12 && new Date(time).getUTCDate() === day ? time : Number.NaN;
}

function timeOfDay(hours: number, minutes: number, seconds: number): number {
  return (hours < 24 || (hours === 24 && minutes + seconds === 0)) && minutes < 60 && seconds < 61
    ? Math.round(((hours * 60 + minutes) * 60 + seconds) * 1000)
    : Number.NaN;
}

function expandYear(digits: string): number {
  if (digits.length === 2) return Number(digits) + (Number(digits) < 69 ? 2000 : 1900);
  return digits.length === 4 ? Number(digits) : Number.NaN;
}

function parseDay(text: string, order: DateOrder): number {
  if (/^(1[7-9]|2[0-2])\d{6}$/.test(text))
    return makeDay(Number(text.slice(0, 4)), Number(text.slice(4, 6)), Number(text.slice(6)));
  const numeric = /^(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})\.?$/.exec(text);
  if (numeric) {
    const [, a, , b, c] = numeric;
    if (a.length === 4 || order === 'ymd') return makeDay(expandYear(a), Number(b), Number(c));
    return order === 'dmy'
      ? makeDay(expandYear(c), Number(b), Number(a))
      : makeDay(expandYear(c), Number(a), Number(b));
  }
  if (/^(1[89]|2[01])\d\d-\d\d$/.test(text)) return makeDay(Number(text.slice(0, 4)), Number(text.slice(5)), 1);

  const parts = text.replace(/(?<=\d)(st|nd|rd|th)\b/, '').match(/\d+|\p{L}+/gu) ?? [];
  const digits = parts.filter((part) => /^\d/.test(part));
  if (parts.length !== digits.length + 1) return Number.NaN;
  const month = MONTHS.findIndex((pattern) => parts.some((part) => pattern.test(part))) + 1;
  if (digits.length === 1 && digits[0].length === 4) return makeDay(Number(digits[0]), month, 1);
  if (digits.length !== 2) return Number.NaN;
  const [day, year] = digits[0].length === 4 ? digits.reverse() : digits;
  return makeDay(expandYear(year), month, Number(day));
}

/** Returns NaN if the cell is no date in that order. */
export function parseDate(cell: string, order: DateOrder): number {
  if (cell.length > 80) return Number.NaN;
  const text = cell.toLowerCase().replace(WEEKDAY, '');
  const time = parseMoment(text, order);
  if (!Number.isNaN(time)) return time;
  // An interval stands for its start.
  const [start, end] = text.split(UNTIL);
  const isEnd = end !== undefined && !(Number.isNaN(parseMoment(end, order)) && Number.isNaN(parseClock(end)));
  return isEnd ? parseMoment(start, order) : Number.NaN;
}

/** Returns a time of day in milliseconds, or NaN. An interval stands for its start. */
export function parseClock(cell: string): number {
  const [start] = cell.toLowerCase().split(/ ?[-–] ?(?=\d\d?:\d\d$)/);
  return parseMoment(`1970-01-01 ${start}`, 'ymd');
}

/** Returns the milliseconds east of UTC that a match of CLOCK states. */
function offsetIn(clock: RegExpExecArray): number | undefined {
  const [name, sign, hours, minutes = '0'] = clock.slice(5);
  if (sign) return Number(`${sign}1`) * timeOfDay(Number(hours), Number(minutes), 0);
  return name === undefined ? undefined : 3_600_000 * (ZONES.get(name) ?? 0);
}

/** Returns the minutes east of UTC that a date is written with, or NaN. */
export function parseOffset(cell: string): number {
  const text = cell.toLowerCase();
  const clock = CLOCK.exec(text.split(UNTIL)[0]);
  return clock ? (offsetIn(clock) ?? Number.NaN) / 60_000 + 0 : /\dz$/.test(text) ? 0 : Number.NaN;
}

function parseMoment(text: string, order: DateOrder): number {
  const compact = COMPACT.exec(text);
  if (compact) {
    const [year, month, day, hours, minutes, seconds] = compact.slice(1).map((part) => Number(part ?? 0));
    return year >= 1700 && year < 2300 ? makeDay(year, month, day) + timeOfDay(hours, minutes, seconds) : Number.NaN;
  }
  const clock = CLOCK.exec(text);
  if (!clock) return parseDay(text, order);
  const [, hours, minutes, seconds = '0', half] = clock;
  const day = parseDay(text.slice(0, clock.index), order);
  // A last number without minutes may be the year or the day, as in 13 Jan 20.
  const whole = minutes === undefined ? parseDay(text, order) : Number.NaN;
  if (!Number.isNaN(whole)) return whole;
  if (half && Number(hours) > 12) return Number.NaN;
  const hour = half ? (Number(hours) % 12) + (half === 'pm' ? 12 : 0) : Number(hours);
  const zone = offsetIn(clock) ?? 0;
  return day + timeOfDay(hour, Number(minutes ?? 0), Number(seconds.replace(',', '.'))) - zone;
}

export function looksLikeDate(cell: string): boolean {
  return !Number.isNaN(parseDate(cell, 'dmy')) || !Number.isNaN(parseDate(cell, 'mdy'));
}

/** Converts days since Excel's epoch to a time, rounded to the second. */
export function fromExcelSerial(serial: number): number {
  return Math.abs(serial) < 3e6 ? Math.round(((serial - 25569) * DAY) / 1000) * 1000 : Number.NaN;
}

export interface ParsedDates {
  times: number[];
  /** Set where the order matters. */
  order?: DateOrder;
  /** A cell that reads both ways, if the column cannot settle the order. */
  ambiguous?: string;
}

/** Reads a column's distinct cells in the order that fits the most of them. */
export function parseDates(cells: readonly string[], order?: DateOrder): ParsedDates {
  const times = cells.map((cell) => parseDate(cell, order ?? 'dmy'));
  if (order || !cells.some((cell) => /(^|\s)\d\d?[-/.] ?\d/.test(cell))) return { times };
  const monthFirst = cells.map((cell) => parseDate(cell, 'mdy'));
  const lead = times.filter(Number.isFinite).length - monthFirst.filter(Number.isFinite).length;
  if (lead !== 0) return lead > 0 ? { times, order: 'dmy' } : { times: monthFirst, order: 'mdy' };
  // Nobody writes the month first with dots.
  const ambiguous = cells.find((cell, index) => !Object.is(times[index], monthFirst[index]) && !/^\d+\./.test(cell));
  return { times, order: 'dmy', ambiguous };
}
