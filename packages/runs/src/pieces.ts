// A piece is bytes that one task writes and later tasks of its run read, by the hash of their content. A run's outcomes
// name its pieces, and a driver keeps them. Any piece may be lost, since the task that wrote it can be performed again.
import { type Advance, distinct, type Outcomes } from '@forestep/core';
import { advance, type RunSpec } from './run.js';
import { piecesOfTask, type Task } from './task.js';

/** The id of the task whose piece is the run's model. */
export const MODEL_TASK = 'model';

/** Returns the hash of the piece that an outcome's task wrote. */
export function pieceOf(outcome: unknown): string | undefined {
  return (outcome as { piece?: string } | null | undefined)?.piece;
}

export function piecesOfTasks(tasks: Task[]): string[] {
  return distinct(tasks.flatMap(piecesOfTask));
}

/**
 * Does what `advance` does, but returns only tasks whose pieces are at hand, and a result only with its model. Where a
 * piece that is needed is lost, the outcomes that name it are passed over, so their tasks are asked for again. Those may
 * need lost pieces in turn.
 */
export function advanceWithPieces(
  spec: RunSpec,
  outcomes: Outcomes,
  isAtHand: (hash: string) => boolean,
): Advance<Task, unknown> {
  for (let known = outcomes; ; ) {
    const next = advance(spec, known);
    const needed = 'result' in next ? [pieceOf(known.get(MODEL_TASK))] : piecesOfTasks(next.tasks);
    const lost = new Set(needed.filter((hash) => hash !== undefined && !isAtHand(hash)));
    if (lost.size === 0) return next;
    const kept = new Map([...known].filter(([, outcome]) => !lost.has(pieceOf(outcome))));
    if (kept.size === known.size) throw new Error(`No task of the run wrote the piece ${[...lost][0]}.`);
    known = kept;
  }
}
