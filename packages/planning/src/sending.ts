// Without --shared, workers need nothing but Redis. The bytes of the columns in use then go there as they are in the files, and
// the tasks read those just as they would read the files.
import { byteSize, InputError, sum } from '@forestep/core';
import { type Plan, surveyOf } from '@forestep/runs';
import { isInStore, readRange } from '@forestep/sources';
import { hashContent } from '@forestep/specs';
import { listStored, packSent, type Survey } from '@forestep/survey';
import { availableMemory, type Portion } from '@forestep/table';
import { mapPortions } from './surveys.js';

type Range = [start: number, end: number];

/** Returns where the footer and each of the needed columns lie in a portion's file. */
async function listRanges(
  portion: Portion,
  { rules, sampled }: Survey,
  signal?: AbortSignal,
): Promise<[string, Range[]][]> {
  const { openPortion, listColumns, listChunks, nameColumns } = await import('@forestep/table/parquet');
  const { footer } = await openPortion(portion, { access: 'all', signal });
  const [stored, needed] = [listColumns(footer, rules.reading).stored, new Set(listStored(rules, sampled))];
  const groups = footer.groups.flatMap(([first, last], group) =>
    portion.spans.some(([from]) => from >= first && from < last) ? listChunks(footer, group, stored) : [],
  );
  return nameColumns(stored).flatMap((name, at): [string, Range[]][] => {
    const chunks = groups.flatMap((own) => own.get(stored[at].stored) ?? []);
    return needed.has(name) ? [[name, chunks.map(({ start, end }) => [start, end])]] : [];
  });
}

/** Returns the plan with the bytes of its files on disk as columns. Objects in a store are always read by the workers. */
export async function sendFiles(plan: Plan, signal?: AbortSignal): Promise<Plan> {
  const ranges = new Map<Portion, [string, Range[]][]>();
  for (const survey of plan.specs.map(surveyOf))
    for (const portion of survey?.stretches.flat() ?? [])
      if (survey && !isInStore(portion.file.path)) ranges.set(portion, await listRanges(portion, survey, signal));
  if (ranges.size === 0) return plan;
  const bytes = sum([...ranges.values()].flat().flatMap(([, own]) => own.map(([start, end]) => end - start)));
  if (bytes > 0.8 * availableMemory())
    throw new InputError(
      `The columns in use take ${byteSize(bytes)}, which this machine cannot hold and send to Redis. Put the files where the workers can read them, and pass --shared.`,
    );

  const columns = new Map(plan.columns);
  const sent = new Map<Portion, Portion['sent']>();
  for (const [portion, own] of ranges) {
    async function send([start, end]: Range): Promise<[number, string]> {
      const cells = packSent(new Uint8Array(await readRange(portion.file, start, end, { access: 'all', signal })));
      const hash = hashContent(new Uint8Array(cells.buffer));
      columns.set(hash, cells);
      return [start, hash];
    }
    const chunks: [string, [number, string][]][] = [];
    for (const [name, spans] of own) chunks.push([name, await Promise.all(spans.map(send))]);
    sent.set(portion, { footer: await send([portion.footer.start, portion.file.size]), columns: chunks });
  }
  const specs = plan.specs.map(
    (spec) => spec && mapPortions(spec, (portion) => ({ ...portion, sent: sent.get(portion) })),
  );
  return { ...plan, specs, columns, batch: { ...plan.batch, reach: hashContent(`sent ${plan.batch.reach}`) } };
}
