// Reads one row group of one column at a time, so memory holds little besides the finished columns.

import {
  asyncBufferFromFile,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type SchemaTree,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import type { Collector } from '../collector.js';
import { isEdition } from '../editions.js';
import { checkUnpackedSize, type Source, wholeFile } from '../source.js';
import { durationPerHour, memberType, readStoredTypes, zoneOf } from './arrow-schema.js';
import { type Field, listFields, PER_HOUR } from './fields.js';

/** The library knows decimals and dates only by their older annotation, which a writer may leave out. */
function addConvertedTypes({ schema }: FileMetaData): void {
  for (const element of schema) {
    const logical = element.logical_type;
    if (logical?.type === 'DECIMAL') element.scale = logical.scale;
    if (logical?.type === 'DECIMAL' || logical?.type === 'DATE') element.converted_type = logical.type;
  }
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

export async function readParquet(source: Source, collector: Collector): Promise<void> {
  const file = source.file
    ? await asyncBufferFromFile(source.file.path)
    : new Uint8Array(await wholeFile(source)).buffer;
  const metadata = await parquetMetadataAsync(file);
  addConvertedTypes(metadata);
  const chunks = metadata.row_groups.flatMap(({ columns }) => columns);
  checkUnpackedSize(
    source.name,
    file.byteLength,
    chunks.reduce((bytes, { meta_data }) => bytes + Number(meta_data?.total_uncompressed_size ?? 0), 0),
  );

  async function readCells(name: string, rowStart: number, rowEnd: number): Promise<unknown[]> {
    collector.request.signal?.throwIfAborted();
    const cells: unknown[] = [];
    const onComplete = (rows: unknown[][]): void => {
      for (const [cell] of rows) cells.push(cell);
    };
    await parquetRead({ file, metadata, compressors, columns: [name], rowStart, rowEnd, onComplete });
    if (cells.length !== rowEnd - rowStart) throw new Error(`column ${name} lacks rows`);
    return cells;
  }
  let rows = 0;
  const groups = metadata.row_groups.map(({ num_rows }) => {
    rows += Number(num_rows);
    return [rows - Number(num_rows), rows] as const;
  });
  if (rows !== Number(metadata.num_rows)) throw new Error('its row groups do not add up');

  const arrowSchema = metadata.key_value_metadata?.find(({ key }) => key === 'ARROW:schema')?.value;
  const arrowTypes = arrowSchema && isEdition(2, collector.request) ? readStoredTypes(arrowSchema) : undefined;
  const fields: Field[] = [];
  for (const tree of parquetSchema(metadata).children) {
    const { name, logical_type: logical } = tree.element;
    let members = 0;
    for (const group of isListOfValues(tree) ? groups : [])
      for (const list of await readCells(name, ...group))
        members = Math.max(members, (list as unknown[] | null)?.length ?? 0);
    const type = arrowTypes?.get(name);
    const perHour = isEdition(3, collector.request)
      ? (timePerHour(tree) ?? durationPerHour(type && (memberType(type) ?? type)))
      : durationPerHour(type);
    const zone = zoneOf(type) ?? (logical?.type === 'TIMESTAMP' && logical.isAdjustedToUTC ? 'UTC' : undefined);
    if (zone) collector.zones.set(name, zone);
    for (const field of listFields(name, members, perHour)) fields.push(field);
  }
  for (const [name, cell] of collector.folderKeys)
    if (!fields.some((field) => field.name === name)) fields.push({ name, read: () => cell });

  const slots = collector.begin(
    fields.map(({ name }) => name),
    true,
    fields.map(({ units }) => units),
  );
  collector.unit = 'row';
  collector.reserve(rows);
  for (const [rowStart, rowEnd] of groups) {
    let loaded: { stored?: string; cells: unknown[] } = { cells: [] };
    for (const { position, builder } of slots) {
      const { stored, read } = fields[position];
      if (stored !== undefined && stored !== loaded.stored)
        loaded = { stored, cells: await readCells(stored, rowStart, rowEnd) };
      for (let row = rowStart; row < rowEnd; row++) {
        collector.position = row + 1;
        const cell = loaded.cells[row - rowStart];
        builder.setTyped(collector.rows + row, read ? read(cell) : cell);
      }
    }
  }
  collector.rows += rows;
}
