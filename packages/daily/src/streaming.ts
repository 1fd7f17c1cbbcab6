// A huge Parquet table is forecast a stretch at a time, so that memory does not grow with it.
import { counted } from '@forestep/core';
import { nameAnswers } from '@forestep/forecasting';
import type { Model } from '@forestep/runs';
import {
  type Block,
  csvLine,
  type Data,
  describeNoRows,
  findCatalogue,
  packStretches,
  parquetChunks,
} from '@forestep/table';
import { answerInOrder } from './answering.js';
import { type Asked, type Started, startPredicting } from './predicting.js';

/** Longer stretches fetch a long row group and open a group's model less often, and take more memory. */
const STRETCH_ROWS = 1 << 19;

/** Two warnings are of one kind if they differ only in what follows the column, and in their numbers. */
function findKind(warning: string): string {
  return warning.replace(
    /^([^"]*(?:"[^"]*")?)(.*)$/s,
    (_, subject: string, rest: string) =>
      `${subject.replace(/ [\d,]+ /, '')}${rest.replace(/[\d,]+/g, '').slice(0, 14)}`,
  );
}

/** Yields at least one part. Of the warnings of one kind, only the first part that has one keeps it. */
export async function* startInParts(model: Model, data: Data, asked: Asked): AsyncGenerator<Started> {
  const { options, signal } = asked;
  const isLong = (options.spread ?? model.header.inputs.spread) !== undefined;
  const catalogue = isLong ? undefined : await findCatalogue(data, { ...options, signal, typesAreOptional: true });
  if (!catalogue || catalogue.rows <= STRETCH_ROWS || [...catalogue.columns.values()].some(({ isList }) => isList))
    return yield await startPredicting(model, data, asked);

  const { ParquetStretch } = await import('@forestep/table/parquet');
  const [repeats, kinds] = [new Map<string, number>(), new Set<string>()];
  let rows = 0;
  for (const portions of packStretches(catalogue.portions, STRETCH_ROWS)) {
    const stretch = new ParquetStretch(portions, { access: 'all', signal }) as unknown as Data;
    const part = await startPredicting(model, stretch, asked, { repeats });
    const place = `In the ${counted(part.answering.rows, 'row')} from row ${rows + 1}, and perhaps in later ones`;
    const fresh = part.warnings.filter((warning) => !kinds.has(findKind(warning)));
    for (const warning of fresh) kinds.add(findKind(warning));
    rows += part.answering.rows;
    const warnings = fresh.map((warning) => `${place}: ${warning}`);
    if (part.answering.rows > 0) yield { ...part, warnings: [...catalogue.warnings.splice(0), ...warnings] };
  }
  if (rows === 0) throw describeNoRows(catalogue.source);
}

interface Output {
  header: { name: string; isText: boolean }[];
  blocks: AsyncIterable<Block>;
}

/** Lays the parts out as one table: the kept columns, the answers, and the status. */
async function layOut(parts: AsyncGenerator<Started>): Promise<Output> {
  const first = (await parts.next()).value as Started;
  const asText = (name: string): Output['header'][number] => ({ name, isText: true });
  async function* listBlocks({ routes, answering, kept, status }: Started): AsyncGenerator<Block> {
    let from = 0;
    for await (const columns of answerInOrder(routes, answering)) {
      const pick = (cells: string[]): string[] => cells.slice(from, from + columns[0].length);
      yield [...Object.values(kept).map(pick), ...columns, ...(status ? [pick(status)] : [])];
      from += columns[0].length;
    }
  }
  async function* listAll(own: Started | undefined): AsyncGenerator<Block> {
    for (let part = own; part; part = (await parts.next()).value) yield* listBlocks(part);
  }
  const answers = nameAnswers(first.answering.questions).map((name) => ({ name, isText: false }));
  const header = [...Object.keys(first.kept).map(asText), ...answers, ...(first.status ? [asText('status')] : [])];
  return { header, blocks: listAll(first) };
}

export async function* writeCsv(parts: AsyncGenerator<Started>): AsyncGenerator<string> {
  const { header, blocks } = await layOut(parts);
  yield csvLine(header.map(({ name }) => name));
  for await (const block of blocks) {
    let chunk = '';
    for (let row = 0; row < block[0].length; row++) {
      const line = csvLine(block.map((cells) => cells[row]));
      // Readers skip an empty line, which would shift every later row.
      chunk += line === '\n' ? '""\n' : line;
    }
    yield chunk;
  }
}

export async function* writeParquet(parts: AsyncGenerator<Started>): AsyncGenerator<Uint8Array> {
  const { header, blocks } = await layOut(parts);
  yield* parquetChunks(header, blocks);
}
