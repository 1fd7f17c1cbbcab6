// A loss function cannot travel to a thread, so tasks return their quantiles, and the caller applies it.

import { applyLoss } from '@forestep/fitting';
import type { CustomLoss } from '@forestep/stepwise';
import type { Evaluation } from '@forestep/study';
import type { Output } from './perform.js';
import type { Task } from './task.js';

export function withCustomLoss(loss: CustomLoss, task: Task, output: Output): Output {
  const { outcome, scored } = output;
  if (!scored) return output;
  if (task.kind === 'evaluation') {
    const { observed, quantiles, levels } = scored;
    const lossAt = (row: number): number =>
      loss(observed[row], quantiles.subarray(row * levels.length, (row + 1) * levels.length), levels);
    const rows = (outcome as Evaluation).rows.map((scores, row) => scores && { ...scores, loss: lossAt(row) });
    return { outcome: { ...(outcome as Evaluation), rows } };
  }
  const risks = applyLoss(loss, scored);
  return { ...output, outcome: typeof outcome === 'number' ? risks.risk : { ...(outcome as object), ...risks } };
}
