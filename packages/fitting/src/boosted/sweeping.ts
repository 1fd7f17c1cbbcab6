// The sweep of all rows for candidates that act on few of them.
import { sum } from '@forestep/core';
import { Bins, countErrors, findErrors, findSuspectBin, fitPilot, packValue } from '@forestep/model';
import type { SweepTask, Tally, TallyTask } from '@forestep/stepwise';
import { cached, columnValues, isCached, readPieces, type Supplies, type Written } from '../columns.js';
import { batchColumns, type ReadSlab } from '../slabs.js';
import { prepareSample } from './samples.js';

/** Each suspect costs two scores, and the slabs' rows of its columns. */
const MOST_SUSPECTS = 16;

interface Swept {
  slab: number;
  rows: number;
  entrants: (SweepTask['entrants'][number] & { sums: Float64Array })[];
}

async function recallErrors(task: SweepTask, { columns }: Supplies, read: ReadSlab): Promise<Int8Array> {
  const { forest, slab } = task;
  const needed = [forest.frame.response, ...forest.inputs.map(({ column }) => column)];
  const key = ['errors', forest, slab, needed.map((hash) => task.columns[hash]), task.origin];
  const [response, ...inputs] = isCached(key) ? [] : await read(needed);
  return cached(key, () => {
    const sample = prepareSample(forest, columns);
    return findErrors(
      sample,
      cached(['pilot', forest], () => fitPilot(sample, forest)),
      response,
      inputs,
    );
  });
}

export async function sweepSlab(task: SweepTask, supplies: Supplies, read: ReadSlab): Promise<Written> {
  const errors = await recallErrors(task, supplies, read);
  const swept: Swept = { slab: task.slab, rows: countErrors(errors), entrants: [] };
  for (const batch of batchColumns(task.entrants)) {
    const parts = await read(batch.map(({ column }) => column));
    for (const [at, { column, levels }] of batch.entries()) {
      const bins = cached(['bins', column, levels], () => new Bins(columnValues(supplies.columns, column), levels));
      swept.entrants.push({ column, levels, sums: bins.sum(parts[at], errors) });
    }
  }
  return { outcome: {}, piece: packValue(swept) };
}

export function tallySweeps({ pieces }: TallyTask, supplies: Supplies): Tally {
  const [rows, totals] = [new Map<number, number>(), new Map<string, Swept['entrants'][number]>()];
  for (const swept of readPieces<Swept>(pieces, supplies)) {
    rows.set(swept.slab, swept.rows);
    for (const { sums, ...entrant } of swept.entrants) {
      const known = totals.get(entrant.column)?.sums;
      totals.set(entrant.column, { ...entrant, sums: sums.map((own, at) => own + (known?.[at] ?? 0)) });
    }
  }
  const suspects = [...totals.values()]
    .flatMap(({ sums, ...entrant }) => [findSuspectBin(sums) ?? []].flat().map((bin) => ({ ...entrant, ...bin })))
    .sort((a, b) => b.effect - a.effect);
  return { rows: sum([...rows.values()]), suspects: suspects.slice(0, MOST_SUSPECTS) };
}
