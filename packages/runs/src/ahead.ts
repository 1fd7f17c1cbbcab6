// Running ahead: one thread takes a small run from round to round by itself, and reports all the outcomes together.
// `advance` is pure, so these are the very tasks that a driver would have asked for.
import { type Outcomes, sum } from '@forestep/core';
import type { Columns } from '@forestep/fitting';
import type { Access } from '@forestep/sources';
import { estimateCost } from './bundles.js';
import { pack } from './forests.js';
import { type Pieces, perform } from './perform.js';
import { advanceWithPieces, MODEL_TASK, pieceOf } from './pieces.js';
import { columnsOfRun, type RunSpec, surveyOf } from './run.js';
import type { Task } from './task.js';

/** A thread runs ahead for this long. Longer saves messages, and keeps urgent work waiting for the thread. */
export const AHEAD_MS = 2000;
/** The thread needs all of the run's columns, so with more cells a second job would fetch too much again. */
const MOST_CELLS = 2e6;

export interface Ahead {
  spec: RunSpec;
  outcomes: Outcomes;
  /** The time after which no further task starts. */
  milliseconds: number;
}

export interface Report {
  /** The id and outcome of each task that was performed. */
  outcomes: [string, unknown][];
  /** The new pieces that the run may still need, by their hashes. A run that has reached its end needs only its model, which comes as gzip. */
  pieces: Map<string, Uint8Array>;
  /** How long the thread took. */
  milliseconds: number;
}

/** Says whether one thread may take all these tasks of a run. */
export function isSmallRound(spec: RunSpec, tasks: Task[]): boolean {
  const columns = surveyOf(spec)?.sampled.length ?? columnsOfRun(spec).length;
  const rows = surveyOf(spec) ? spec.about.rows.used : spec.frame.rows;
  return sum(tasks.map(estimateCost)) <= AHEAD_MS && rows * columns <= MOST_CELLS;
}

/** Performs at least one task, unless there is none. It stops at the result, at a large round, or when the time is up. */
export async function runAhead(
  { spec, milliseconds, ...before }: Ahead,
  columns: Columns,
  given: Pieces,
  access?: Access,
): Promise<Report> {
  const started = performance.now();
  const outcomes = new Map(before.outcomes);
  const atHand = new Map(given);
  const done: Report['outcomes'] = [];
  function report(pieces = [...atHand].filter(([hash]) => !given.has(hash))): Report {
    return { outcomes: done, pieces: new Map(pieces), milliseconds: performance.now() - started };
  }
  /** The client would pack the model anyway, and here there is a core for each. */
  function packModel(): [string, Uint8Array][] {
    const hash = pieceOf(outcomes.get(MODEL_TASK));
    return hash === undefined || given.has(hash) ? [] : [[hash, new Uint8Array(pack(atHand.get(hash) as Uint8Array))]];
  }

  for (;;) {
    const next = advanceWithPieces(spec, outcomes, (hash) => atHand.has(hash));
    if ('result' in next) return report(packModel());
    if (done.length > 0 && !isSmallRound(spec, next.tasks)) return report();
    for (const task of next.tasks) {
      if (done.length > 0 && performance.now() - started > milliseconds) return report();
      const { outcome, piece } = await perform(task, columns, atHand, access);
      // Whoever decides from the report reads JSON, so the next round is planned from the same.
      outcomes.set(task.id, JSON.parse(JSON.stringify(outcome)));
      done.push([task.id, outcome]);
      if (piece) atHand.set(pieceOf(outcome) as string, new Uint8Array(piece));
    }
  }
}
