import {
  type Columns,
  checkSet,
  findScale,
  fitFinalModel,
  HonestOutOfBag,
  loadTraining,
  lossByLevel,
  riskAndRows,
  type Scored,
  type Supplies,
  scoreSet,
  screenEntrants,
  toForestSettings,
  writeSlab,
  writeStrand,
} from '@forestep/fitting';
import { fitRegression } from '@forestep/forest';
import { hashContent } from '@forestep/specs';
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

/** The same task, columns and pieces give the same output on every thread and machine. */
export async function perform(task: Task, columns: Columns, pieces: Pieces = new Map()): Promise<Output> {
  const output = await compute(task, { columns, pieces });
  const { outcome, piece } = output;
  return piece ? { ...output, outcome: { ...(outcome as object), piece: hashContent(piece) } } : output;
}

async function compute(task: Task, supplies: Supplies): Promise<Output> {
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
      return writeSlab(task, supplies);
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
