// A plan is all that a driver needs to run a batch: the batch's description, each run's spec, and their columns.
import { createHash } from 'node:crypto';
import { type Format, InputError, sum } from '@forestep/core';
import { type ColumnStore, hashContent, sampleRows } from '@forestep/specs';
import { type CustomLoss, methodOf } from '@forestep/stepwise';
import { type Batch, labelRun } from './batch.js';
import { columnsOfRun, type RunSpec, surveyOf } from './run.js';

export interface Plan {
  batch: Batch;
  /** Each run of the batch has a spec here, unless its data were unfit. */
  specs: (RunSpec | undefined)[];
  columns: ReadonlyMap<string, Float64Array>;
  /** The bytes of data that the process holds, where they are more than `columns`. */
  tableBytes?: number;
  /** A function cannot be stored or sent, so it stays with the plan. */
  loss?: CustomLoss;
}

export type PlannedRun = Omit<Batch['runs'][number], 'error'> & ({ spec: RunSpec } | { error: string });

function pickColumns(specs: Plan['specs'], store: ColumnStore): Plan['columns'] {
  const used = new Set(specs.flatMap((spec) => (spec ? columnsOfRun(spec) : [])));
  return new Map([...store.columns].filter(([hash]) => used.has(hash)));
}

function hashData(runs: PlannedRun[], specs: Plan['specs']): string {
  const contents = specs.map((spec, index) => [
    runs[index].key,
    runs[index].fold,
    spec?.about.dataHash,
    spec?.kind === 'fold' && spec.members,
  ]);
  return hashContent(JSON.stringify(contents));
}

/** Gives `hashContent` of the JSON of its arguments, which for thousands of wide groups is longer than a string can be. */
function hashWork(specs: Plan['specs'], runs: Batch['runs'], inputs: Batch['inputs']): string {
  const hash = createHash('sha256').update('[');
  for (const list of [specs, runs]) {
    for (const [index, item] of list.entries())
      hash.update(`${index === 0 ? '[' : ','}${JSON.stringify(item ?? null)}`);
    hash.update('],');
  }
  return hash
    .update(`${JSON.stringify(inputs)}]`)
    .digest('hex')
    .slice(0, 32);
}

/** One unfit run is reported beside the others. If all are unfit, there is nothing to do. */
function checkSomeRun({ runs }: Batch): void {
  if (runs.some(({ error }) => error === undefined)) return;
  const label = labelRun(runs[0]);
  throw new InputError(label ? `No group can be used. The first is ${label}: ${runs[0].error}` : `${runs[0].error}`);
}

export function buildPlan(
  runs: PlannedRun[],
  store: ColumnStore,
  { loss, ...about }: Omit<Batch, 'format' | 'kernel' | 'runs' | 'dataHash' | 'work'> & Pick<Plan, 'loss'>,
): Plan {
  const specs = runs.map((run) => ('spec' in run ? run.spec : undefined));
  const versions = specs.flatMap((spec) => (spec ? methodOf(spec.settings).versions(spec) : []));
  const batch: Batch = {
    format: versions.reduce<number>((newest, { format }) => Math.max(newest, format), 1) as Format,
    kernel: versions.reduce((newest, { kernel }) => Math.max(newest, kernel), 1),
    ...about,
    dataHash: hashData(runs, specs),
    runs: runs.map((run) => ({
      key: run.key,
      fold: run.fold,
      learned: run.learned,
      climate: run.climate,
      error: 'error' in run ? run.error : undefined,
    })),
  };
  checkSomeRun(batch);
  // Data that two editions of the reading rules read alike are the same work.
  const reading = batch.inputs.reading && { ...batch.inputs.reading, edition: undefined };
  batch.work = hashWork(specs, batch.runs, { ...batch.inputs, reading });
  return { batch, specs, loss, columns: pickColumns(specs, store) };
}

/** Replaces each huge table in the plan by a sample of its rows, and slabs of them all. */
export function withSampledRows(plan: Plan, store: ColumnStore): Plan {
  const specs = plan.specs.map((spec) => (spec && !surveyOf(spec) ? sampleRows(spec, store) : spec));
  const tableBytes = sum(
    [...new Set([...store.columns.values()].map(({ buffer }) => buffer))].map(({ byteLength }) => byteLength),
  );
  return { ...plan, specs, columns: pickColumns(specs, store), tableBytes };
}
