// Makes blocks of consecutive times, and shuffles that keep them whole.
import type { Random } from '@forestep/core';
import { type Blocks, sequence, sortedPositions } from '@forestep/forest';

export interface TimeBlocks extends Blocks {
  /** Where each distinct time starts in `rows`, and then where the last one ends. */
  timeStarts: Uint32Array;
}

/** `times` has one value for each row of the response. */
export function timeBlocks(times: Float64Array, length: number): TimeBlocks {
  const rows = sortedPositions(times);
  const timeStarts = sequence(rows.length + 1).filter((at) => at === 0 || times[rows[at]] !== times[rows[at - 1]]);
  const starts = timeStarts.filter((_, time) => time % length === 0 || time === timeStarts.length - 1);
  return { rows, starts, timeStarts };
}

function shuffledWithinTimes({ rows, timeStarts }: TimeBlocks, random: Random): Uint32Array {
  const shuffled = rows.slice();
  for (let time = 0; time + 1 < timeStarts.length; time++) {
    if (timeStarts[time + 1] - timeStarts[time] > 1)
      random.shuffle(shuffled.subarray(timeStarts[time], timeStarts[time + 1]));
  }
  return shuffled;
}

/**
 * Returns for each row the row whose value its shadow takes. Blocks move whole, so that a shadow changes as slowly as
 * its column. Rows of one time are shuffled too; otherwise a station's height would land on the same station again.
 */
export function shadowRows(rows: number, blocks: TimeBlocks | undefined, random: Random): Uint32Array {
  if (!blocks) return random.shuffle(sequence(rows));
  const givers = shuffledWithinTimes(blocks, random);
  const takers = shuffledWithinTimes(blocks, random);
  const sources = new Uint32Array(rows);
  let taken = 0;
  for (const block of random.shuffle(sequence(blocks.starts.length - 1))) {
    for (let at = blocks.starts[block]; at < blocks.starts[block + 1]; at++) sources[takers[taken++]] = givers[at];
  }
  return sources;
}
