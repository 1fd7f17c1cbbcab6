// One JSON object may hold a whole table: as lists of equal length, as a list of records, or as pandas writes it.
import { groupBy } from '@forestep/core';

export interface JsonTable {
  /** The keys that lead to the table. */
  path: string;
  columns: [name: string, cells: unknown[]][];
  /** The object may state the units beside the table, under the table's key with "_units". */
  units?: Record<string, unknown>;
}

type Json = Record<string, unknown>;

const DEEPEST = 4;

function isObject(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Takes the cells from a list, or from pandas' object of cells by row number. */
function asCells(value: unknown): unknown[] | undefined {
  const isIndexed =
    isObject(value) && Object.keys(value).length > 1 && Object.keys(value).every((key) => /^\d+$/.test(key));
  const cells = Array.isArray(value) ? value : isIndexed ? Object.values(value) : undefined;
  return cells?.some(isObject) ? undefined : cells;
}

/** Returns every table in the object, the largest first. */
export function findJsonTables(object: Json, path = '', units?: unknown): JsonTable[] {
  const { columns: names, data } = object;
  if (Array.isArray(names) && Array.isArray(data) && data.every(Array.isArray))
    return [{ path, columns: names.map((name, column) => [String(name), data.map((row) => row[column])]) }];
  const lists = Object.entries(object).flatMap(([name, value]): JsonTable['columns'] => {
    const cells = asCells(value);
    return cells?.length ? [[name, cells]] : [];
  });
  const own = [...groupBy(lists, ([, cells]) => String(cells.length)).values()].map((columns) => ({
    path,
    columns,
    units: isObject(units) ? units : undefined,
  }));
  const inner = Object.entries(object).flatMap(([key, value]): JsonTable[] => {
    const place = path ? `${path}.${key}` : key;
    if (Array.isArray(value) && value.length > 0 && value.every(isObject))
      return [{ path: place, columns: [['', value]] }];
    return isObject(value) && !asCells(value) && place.split('.').length <= DEEPEST
      ? findJsonTables(value, place, object[`${key}_units`])
      : [];
  });
  const size = ({ columns }: JsonTable): number => columns.length * columns[0][1].length;
  return [...own, ...inner].sort((a, b) => size(b) - size(a));
}
