// What Arrow's types say about a column. Parquet has no type for a duration or a named zone, so pandas and polars put a
// copy of their Arrow schema into the file.
import { type DataType, Type, tableFromIPC } from '@uwdata/flechette';
import { checkMessages } from './arrow-checks.js';
import { PER_HOUR } from './fields.js';

const LISTS: number[] = [Type.List, Type.LargeList, Type.FixedSizeList, Type.ListView, Type.LargeListView];

/** Returns the type of a list's members, if they are plain values. */
export function memberType(type: DataType): DataType | undefined {
  const member = LISTS.includes(type.typeId) && 'children' in type ? type.children[0].type : undefined;
  return member && !('children' in member) ? member : undefined;
}

/** Says how many units of a duration make an hour. */
export function durationPerHour(type: DataType | undefined): number | undefined {
  return type?.typeId === Type.Duration ? PER_HOUR[type.unit] : undefined;
}

/** A factor of R, or a categorical of pandas or polars, is a dictionary. */
export function isDictionary(type: DataType | undefined): boolean {
  return type?.typeId === Type.Dictionary;
}

export function zoneOf(type: DataType | undefined): string | undefined {
  return (type?.typeId === Type.Timestamp && type.timezone) || undefined;
}

export function readStoredTypes(base64: string): Map<string, DataType> {
  const bytes = Buffer.from(base64, 'base64');
  checkMessages(bytes);
  const { fields } = tableFromIPC(new Uint8Array(bytes)).schema;
  return new Map(fields.map(({ name, type }) => [name, type]));
}
