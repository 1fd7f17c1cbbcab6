// Writes columns as Parquet, a row group at a time. The library loads on first use.
import { sum } from '@forestep/core';

/** Consecutive rows, as columns of numbers or of text. NaN and empty text are gaps. */
export type Block = (Float64Array | string[])[];

/** Longer row groups pack a little better, and have to be held whole. */
const GROUP_CELLS = 2e6;

function joinBlocks(blocks: Block[], column: number): (number | string | null)[] {
  const cells: (number | string | null)[] = [];
  for (const block of blocks)
    for (const cell of block[column]) cells.push(cell === '' || Number.isNaN(cell) ? null : cell);
  return cells;
}

export async function* parquetChunks(
  header: { name: string; isText: boolean }[],
  blocks: AsyncIterable<Block>,
): AsyncGenerator<Uint8Array> {
  const { ByteWriter, ParquetWriter, schemaFromColumnData } = await import('hyparquet-writer');
  const columns = header.map(({ name, isText }) => ({
    name,
    type: isText ? ('STRING' as const) : ('DOUBLE' as const),
  }));
  const writer = new ByteWriter();
  const schema = schemaFromColumnData({
    columnData: columns.map((column) => ({ ...column, data: [], nullable: true })),
  });
  const parquet = new ParquetWriter({ writer, schema });
  /** The writer goes on counting the bytes that were taken from it. */
  function takeBytes(): Uint8Array {
    const bytes = writer.getBytes().slice();
    writer.index = 0;
    return bytes;
  }
  const held: Block[] = [];
  async function writeGroup(): Promise<void> {
    const columnData = columns.map(({ name }, at) => ({ name, data: joinBlocks(held, at) }));
    if (held.splice(0).length > 0) await parquet.write({ columnData, rowGroupSize: columnData[0].data.length });
  }
  for await (const block of blocks) {
    held.push(block);
    if (sum(held.map(([{ length }]) => length)) * columns.length < GROUP_CELLS) continue;
    await writeGroup();
    yield takeBytes();
  }
  await writeGroup();
  await parquet.finish();
  yield takeBytes();
}
