// Describes a NetCDF variable of either version, and applies the CF conventions that give its values their
// meaning.
import { counted, extent, quote } from '@forestep/core';
import { parseDate } from '../../cells/dates.js';
import { findConversion } from '../../units.js';

export interface NetcdfVariable {
  name: string;
  /** The slowest dimension comes first. The length of a string is no dimension here. */
  dimensions: { name: string; size: number }[];
  attributes: Record<string, unknown>;
  read(): ArrayLike<number | bigint | string>;
  /** Returns where a cell is in what `read` returns, or −1. It is set if less was stored than the dimensions hold. */
  positionOf?(index: number): number;
  /** Brings a number into the units that `attributes` state. */
  convert?(value: number): number;
}

/** A cell that was never written holds one of these values. */
const DEFAULT_FILLS = new Map<unknown, number>([
  [Int16Array, -32_767],
  [Uint16Array, 65_535],
  [Int32Array, -2_147_483_647],
  [Uint32Array, 4_294_967_295],
  [BigInt64Array, -(2 ** 63)],
  [BigUint64Array, 2 ** 64],
  [Float32Array, 15 * 2 ** 119],
  [Float64Array, 15 * 2 ** 119],
]);
const MILLISECONDS: Record<string, number> = {
  week: 6048e5,
  d: 864e5,
  h: 36e5,
  min: 6e4,
  s: 1e3,
  mil: 1,
  mic: 1e-3,
  n: 1e-6,
};
/** The symbols of small units, each with its full name. */
const SYMBOLS: [RegExp, string][] = [
  [/^(ms|msecs?)$/i, 'milliseconds'],
  [/^([uµμ]s|usecs?)$/i, 'microseconds'],
  [/^(w|wk|weeks?)$/i, 'weeks'],
];
const GREGORIAN_REFORM = Date.UTC(1582, 9, 15);

function numbersIn(attribute: unknown): number[] {
  if (attribute === undefined || attribute === null) return [];
  return typeof attribute === 'object' ? Array.from(attribute as ArrayLike<number>, Number) : [Number(attribute)];
}

/** Returns the shortest decimal that is the same 32-bit number, so that a key reads 49.35 and not 49.349998. */
function shortest(value: number): number {
  return (
    [6, 7, 8].map((digits) => Number(value.toPrecision(digits))).find((short) => Math.fround(short) === value) ?? value
  );
}

/** Turns the variable's numbers into milliseconds, if they are times. */
function makeClock(
  { name, attributes }: NetcdfVariable,
  values: Float64Array,
  warnings: string[],
  knowsSymbols: boolean,
): ((value: number) => number) | undefined {
  const { min, max } = extent(values);
  if (attributes.units === undefined)
    return /^(unix)?times?$/i.test(name) && min > 1e8 && max < 4e9 ? (value) => 1000 * value : undefined;
  const stated = String(attributes.units);
  const spelledOut = stated.replace(
    /^\s*(\S+)\s+(?:since|after|from)\s+(?=-?\d)/i,
    (_, unit: string) => `${SYMBOLS.find(([symbol]) => symbol.test(unit))?.[1] ?? unit} since `,
  );
  const match =
    /^\s*(d|h|min|s|mil|mic|n|mon|y|week)[a-z]* since (\d{1,4})-(\d\d?)-(\d\d?)(?:[ T]+(\d\d?)(?::(\d\d?))?(?::([\d.]+))?)?\s*(.*)$/i.exec(
      knowsSymbols ? spelledOut : stated.replace(/^\s*week.*/i, ''),
    );
  if (!match && knowsSymbols && / since /i.test(spelledOut))
    warnings.push(`"${name}" is in ${stated}, whose unit or start cannot be read, so it is read as numbers.`);
  if (!match) return undefined;
  const [, unit, year, month, day, hours = '0', minutes = '0', seconds = '0', zone] = match;
  const calendar = String(attributes.calendar ?? 'standard').toLowerCase();
  let epoch =
    parseDate(
      `${year.padStart(4, '0')}-${month}-${day} ${hours}:${minutes.padStart(2, '0')}:00${zone.replace(/^(?=\d)/, '+')}`,
      'ymd',
    ) +
    1000 * Number(seconds);
  const step = MILLISECONDS[unit.toLowerCase()];
  if (!step || Number.isNaN(epoch) || !/standard|gregorian/.test(calendar)) {
    const cause = !/standard|gregorian/.test(calendar)
      ? ` on the ${calendar} calendar, which has no exact dates`
      : `, ${step ? 'whose start cannot be read' : 'which are not all of one length'}`;
    warnings.push(`"${name}" is in ${attributes.units}${cause}, so it is read as numbers.`);
    return undefined;
  }
  // The standard calendar is Julian before the reform, which matters for epochs such as 1-1-1.
  const century = Math.floor((Number(year) - Number(Number(month) < 3)) / 100);
  if (epoch < GREGORIAN_REFORM && !calendar.startsWith('proleptic'))
    epoch += 864e5 * (century - Math.floor(century / 4) - 2);
  return (value) => 1000 * Math.round((epoch + value * step) / 1000);
}

/** Packed variables are passed over, since files disagree on whether their range is packed too. */
function dropInvalid({ name, attributes }: NetcdfVariable, values: Float64Array, warnings: string[]): void {
  const { valid_range, valid_min, valid_max, scale_factor, add_offset, _Unsigned } = attributes;
  if ((scale_factor ?? add_offset ?? _Unsigned) !== undefined) return;
  const [low = numbersIn(valid_min)[0], high = numbersIn(valid_max)[0]] = numbersIn(valid_range);
  if (low === undefined && high === undefined) return;
  const [least, most] = [Math.fround(low), Math.fround(high)];
  let count = 0;
  for (let index = 0; index < values.length; index++) {
    const single = Math.fround(values[index]);
    if (!(single < least || single > most)) continue;
    values[index] = Number.NaN;
    count++;
  }
  if (count > 0)
    warnings.push(`${quote(name)} has ${counted(count, 'value')} outside its valid range, read as missing.`);
}

type Cells = (index: number) => number | string | Date | undefined;

function decodeStored(variable: NetcdfVariable, warnings: string[], knowsSymbols: boolean): Cells {
  const raw = variable.read();
  if (typeof raw[0] === 'string') return (index) => raw[index] as string;
  const { _FillValue, missing_value, scale_factor, add_offset, _Unsigned } = variable.attributes;
  const isSingle = raw instanceof Float32Array;
  const wrap = String(_Unsigned) === 'true' ? 2 ** (8 * (raw as Int8Array).BYTES_PER_ELEMENT) : 0;
  const unsigned = (value: number): number => (value < 0 ? value + wrap : value);
  const fills = [...numbersIn(_FillValue ?? DEFAULT_FILLS.get(raw.constructor)), ...numbersIn(missing_value)].map(
    (fill) => (isSingle ? Math.fround(fill) : unsigned(fill)),
  );
  const [[scale = 1], [offset = 0]] = [scale_factor, add_offset].map((attribute) => numbersIn(attribute).map(shortest));
  const tidy = isSingle && variable.dimensions.length <= 1 ? shortest : Number;

  const values = new Float64Array(raw.length);
  for (let index = 0; index < raw.length; index++) {
    const value = unsigned(Number(raw[index]));
    values[index] = fills.includes(value) ? Number.NaN : tidy(value) * scale + offset;
  }
  dropInvalid(variable, values, warnings);
  if (variable.convert) values.set(values.map(variable.convert));
  const clock = makeClock(variable, values, warnings, knowsSymbols);
  return clock ? (index) => new Date(clock(values[index])) : (index) => values[index];
}

/**
 * Returns a function from a position in the variable to its cell, with fill values, scale, offset and times applied.
 * Without `knowsSymbols`, times in units such as ms stay numbers.
 */
export function decode(variable: NetcdfVariable, warnings: string[], knowsSymbols = true): Cells {
  const cellAt = decodeStored(variable, warnings, knowsSymbols);
  const { positionOf } = variable;
  return positionOf ? (index) => cellAt(positionOf(index)) : cellAt;
}

const LEAD_TIME = /lead|step|horizon|forecast_?(period|hour)|offset|^f?tau$|^fxx$/i;

/** A lead time gets hours, whatever unit it is stored in. Another duration, such as that of sunshine, keeps its own. */
export function withLeadInHours(variable: NetcdfVariable): NetcdfVariable {
  const { name, attributes, dimensions } = variable;
  const isLead = LEAD_TIME.test(name) || attributes.standard_name === 'forecast_period' || dimensions[0]?.name === name;
  const convert = isLead && findConversion(String(attributes.units), 'hours');
  return convert
    ? { ...variable, attributes: { ...attributes, units: 'hours' }, convert: convert === 'same' ? undefined : convert }
    : variable;
}

/** Splits the bytes into strings of a fixed width, which are padded with zeros. */
export function stringsIn(bytes: Uint8Array, width: number): string[] {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  return Array.from(
    { length: bytes.length / width },
    (_, index) => text.toString('utf8', index * width, (index + 1) * width).split('\0')[0],
  );
}

export function cellsIn(dimensions: NetcdfVariable['dimensions']): number {
  return dimensions.reduce((cells, { size }) => cells * size, 1);
}
