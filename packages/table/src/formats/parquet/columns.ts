// The columns of a Parquet file, by its own schema and by what Arrow and pandas have noted beside it.
import { parquetSchema, type SchemaTree } from 'hyparquet';
import { type Edition, isEdition } from '../../editions.js';
import { durationPerHour, isDictionary, memberType, readStoredTypes, zoneOf } from '../arrow-schema.js';
import { type Field, inHours, PER_HOUR } from '../fields.js';
import { readFrameNotes } from '../pandas.js';
import type { Footer } from './footer.js';

export interface StoredColumn extends Field {
  stored: string;
  isList: boolean;
  /** Whether its cells are stored as plain numbers, and read as they are. */
  isNumeric: boolean;
  /** Whether the extremes in the footer are cells as they are read. */
  hasTrueExtremes: boolean;
}

export interface Columns {
  stored: StoredColumn[];
  /** The columns that no page holds: a range index, and the keys of the file's folders. */
  implied: Field[];
  /** The columns of a type that is not read, each with that type. */
  unread: [name: string, type: string][];
}

function isListOfValues({ element, children }: SchemaTree): boolean {
  const isList = element.converted_type === 'LIST' || element.logical_type?.type === 'LIST';
  return isList && children[0]?.children.length <= 1 && !children[0].children[0]?.children.length;
}

/** Says how many units of a time of day make an hour, also in a list. */
function timePerHour(tree: SchemaTree): number | undefined {
  const [list] = isListOfValues(tree) ? tree.children : [];
  const { logical_type: logical, converted_type: converted } = (list?.children[0] ?? list ?? tree).element;
  const unit = logical?.type === 'TIME' ? `TIME_${logical.unit}` : String(converted);
  return PER_HOUR[['', 'TIME_MILLIS', 'TIME_MICROS', 'TIME_NANOS'].indexOf(unit)];
}

/** Names the first type in a column that is not read. polars stores its 128-bit integers as bare bytes. */
function findUnread({ element, children }: SchemaTree, rules: { edition?: Edition }): string | undefined {
  const { type, converted_type: converted, logical_type: logical, type_length: bytes = 0 } = element;
  if (converted === 'INTERVAL' || converted === 'BSON') return converted;
  const isBare = type === 'FIXED_LEN_BYTE_ARRAY' && !converted && !logical && isEdition(4, rules);
  return isBare ? `${8 * bytes}-bit binary` : children.map((child) => findUnread(child, rules)).find(Boolean);
}

export function listColumns(
  { metadata }: Footer,
  rules: { edition?: Edition },
  keys: [name: string, cell: string | null][] = [],
): Columns {
  const noted = (key: string): string | undefined => metadata.key_value_metadata?.find((own) => own.key === key)?.value;
  const [arrowSchema, trees] = [noted('ARROW:schema'), parquetSchema(metadata).children];
  const arrowTypes = arrowSchema && isEdition(2, rules) ? readStoredTypes(arrowSchema) : undefined;
  const file = { names: trees.map(({ element }) => element.name), rows: Number(metadata.num_rows) };
  const frame = readFrameNotes(noted('pandas'), file, rules);
  const [stored, unread]: [StoredColumn[], Columns['unread']] = [[], []];
  for (const tree of trees) {
    const { name, type: physical = '', logical_type: logical, converted_type: converted = '' } = tree.element;
    const type = arrowTypes?.get(name);
    const perHour = isEdition(3, rules)
      ? (timePerHour(tree) ?? durationPerHour(type && (memberType(type) ?? type)))
      : durationPerHour(type);
    const zone = zoneOf(type) ?? (logical?.type === 'TIMESTAMP' && logical.isAdjustedToUTC ? 'UTC' : undefined);
    const isCategory = isEdition(4, rules) && isDictionary(type);
    const field = { name, stored: name, zone, isCategory, ...frame.columns.get(name), ...inHours(perHour) };
    const annotation = logical?.type ?? converted;
    const isNumeric = /^(INT(32|64)|FLOAT|DOUBLE)$/.test(physical) && /^$|^U?INT/.test(annotation) && !field.read;
    const hasTrueExtremes = isNumeric || physical === 'BOOLEAN' || /^(STRING|UTF8|DATE|TIMESTAMP)/.test(annotation);
    const lacking = findUnread(tree, rules);
    if (lacking) unread.push([field.name, lacking]);
    else stored.push({ ...field, stored: name, isList: isListOfValues(tree), isNumeric, hasTrueExtremes });
  }
  const own = new Set([...stored, ...frame.ranges].map(({ name }) => name));
  const ofKeys = keys.flatMap(([name, cell]) => (own.has(name) ? [] : { name, read: () => cell }));
  return { stored, implied: [...frame.ranges, ...ofKeys], unread };
}
