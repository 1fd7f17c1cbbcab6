// Reads one row group of one column at a time, so memory holds little besides the finished columns.
import { asyncBufferFromFile, type FileMetaData, parquetMetadataAsync, parquetRead, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import type { Collector } from '../collector.js';
import { checkUnpackedSize, type Source, wholeFile } from '../source.js';

/** The library knows decimals and dates only by their older annotation, which a writer may leave out. */
function addConvertedTypes({ schema }: FileMetaData): void {
  for (const element of schema) {
    const logical = element.logical_type;
    if (logical?.type === 'DECIMAL') element.scale = logical.scale;
    if (logical?.type === 'DECIMAL' || logical?.type === 'DATE') element.converted_type = logical.type;
  }
}

export async function readParquet(source: Source, collector: Collector): Promise<void> {
  const file = source.file
    ? await asyncBufferFromFile(source.file.path)
    : new Uint8Array(await wholeFile(source)).buffer;
  const metadata = await parquetMetadataAsync(file);
  addConvertedTypes(metadata);
  const names = parquetSchema(metadata).children.map(({ element }) => element.name);
  const chunks = metadata.row_groups.flatMap(({ columns }) => columns);
  checkUnpackedSize(
    source.name,
    file.byteLength,
    chunks.reduce((bytes, { meta_data }) => bytes + Number(meta_data?.total_uncompressed_size ?? 0), 0),
  );

  const slots = collector.begin(names);
  collector.unit = 'row';
  collector.reserve(Number(metadata.num_rows));
  let rowStart = 0;
  for (const group of metadata.row_groups) {
    const rowEnd = rowStart + Number(group.num_rows);
    for (const { position, builder } of slots) {
      collector.request.signal?.throwIfAborted();
      let read = 0;
      const onComplete = (rows: unknown[][]): void => {
        for (const [cell] of rows) {
          collector.position = rowStart + ++read;
          builder.setValue(collector.rows + collector.position - 1, cell);
        }
      };
      await parquetRead({ file, metadata, compressors, columns: [names[position]], rowStart, rowEnd, onComplete });
      if (read !== rowEnd - rowStart) throw new Error(`column ${names[position]} lacks rows`);
    }
    rowStart = rowEnd;
  }
  if (rowStart !== Number(metadata.num_rows)) throw new Error('its row groups do not add up');
  collector.rows += rowStart;
}
