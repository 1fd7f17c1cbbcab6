import {
  type Columns,
  checkSet,
  columnValues,
  findScale,
  fitFinalModel,
  gatherRows,
  HonestOutOfBag,
  joinRows,
  loadTraining,
  lossByLevel,
  type ReadSlab,
  riskAndRows,
  type Scored,
  type Supplies,
  scoreSet,
  screenEntrants,
  sweepSlab,
  tallySweeps,
  toForestSettings,
  withSheets,
  writeSlab,
  writeStrand,
} from '@forestep/fitting';
import { fitRegression } from '@forestep/forest';
import type { Access } from '@forestep/sources';
import { hashContent } from '@forestep/specs';
import type { GatherTask, SlabTask, SweepTask } from '@forestep/stepwise';
import type { Task } from './task.js';

/** The pieces that a task names, by their hashes. Their memory may be shared, and is the task's only while it runs. */
export type Pieces = ReadonlyMap<string, Uint8Array>;

export interface Output {
  /** Plain JSON, which `advance` reads. Where there is a piece, an object with the piece's hash as its field `piece`. */
  outcome: unknown;
  /** Bytes for later tasks, or the run's model. Their buffer leaves the thread, so the task must not keep it. */
  piece?: Uint8Array;
  /** The quantiles from which the caller fills in the outcome's risk, under a custom loss. */
  scored?: Scored;
  /** How long a thread took over the task. */
  milliseconds?: number;
}

/**
 * The same task, columns and pieces give the same output on every thread and machine. Files are read only where `access`
 * allows, and only if they are as the task describes them.
 */
export async function perform(
  task: Task,
  columns: Columns,
  pieces: Pieces = new Map(),
  access: Access = [],
): Promise<Output> {
  const output = await compute(task, { columns: withSheets({ columns, pieces }), pieces }, access);
  const { outcome, piece } = output;
  return piece ? { ...output, outcome: { ...(outcome as object), piece: hashContent(piece) } } : output;
}

/** Only a run on a table that is read in place needs the readers. */
function loadSurvey(): Promise<typeof import('@forestep/survey/perform')> {
  return import('@forestep/survey/perform');
}

async function openSlab(task: SlabTask | SweepTask | GatherTask, columns: Columns, access: Access): Promise<ReadSlab> {
  if (task.stretch) return (await loadSurvey()).openSlab(task, { columns, access });
  return async (wanted) => wanted.map((hash) => columnValues(columns, task.columns[hash]));
}

async function compute(task: Task, supplies: Supplies, access: Access): Promise<Output> {
  const { columns } = supplies;
  switch (task.kind) {
    case 'fit': {
      if (task.countsRows) {
        const { scored, ...outcome } = riskAndRows(task.forest, columns);
        return { outcome, scored };
      }
      const { risk, scored } = new HonestOutOfBag(task.forest, columns).risk();
      return { outcome: risk, scored };
    }
    case 'profile':
      return { outcome: lossByLevel(new HonestOutOfBag(task.forest, columns).scored()) };
    case 'score':
      return scoreSet(task.forest, columns);
    case 'check':
      return checkSet(task.forest, columns);
    case 'screen':
      return { outcome: screenEntrants(task, columns) };
    case 'scale':
      return { outcome: findScale(task.forest, columns) };
    case 'slab':
      return writeSlab(task, supplies, await openSlab(task, columns, access));
    case 'sweep':
      return sweepSlab(task, supplies, await openSlab(task, columns, access));
    case 'tally':
      return { outcome: tallySweeps(task, supplies) };
    case 'gather':
      return gatherRows(task, supplies, await openSlab(task, columns, access));
    case 'join':
      return joinRows(task, supplies);
    case 'count':
      return { outcome: await (await loadSurvey()).countStretch(task, { columns, access }) };
    case 'sample':
      return (await loadSurvey()).sampleStretch(task, { columns, access });
    case 'plan':
      return (await loadSurvey()).planSample(task, supplies);
    case 'strand':
      return writeStrand(task, supplies);
    case 'model':
      return fitFinalModel(task, supplies);
    case 'regression':
      return { outcome: fitRegression(loadTraining(task.forest, columns), toForestSettings(task.forest)) };
    case 'evaluation': {
      // Only studies need linear algebra and distributions, which are most of what a thread would load.
      const { evaluate } = await import('@forestep/study/evaluate');
      return evaluate(task, supplies);
    }
  }
}
