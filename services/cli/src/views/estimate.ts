import { byteSize, counted, duration } from '@forestep/core';
import type { Estimate } from '@forestep/library';
import { paragraph, table } from '../terminal.js';

export function estimateView({ runs, threads, steps, memoryBytes }: Estimate): string[] {
  const rows = steps.map(({ step, fits, seconds, totalSeconds }) => [
    String(step),
    String(fits),
    duration(seconds),
    duration(totalSeconds),
  ]);
  return [
    paragraph(
      `An estimate for ${counted(runs, 'run')} on ${counted(threads, 'thread')} of this machine, in about ${byteSize(memoryBytes)} of memory.`,
    ),
    table(['Step', 'Fits', 'Time', 'Time so far'], rows),
    paragraph('Selecting k variables takes k + 2 steps, and then a few fits for the final forest.'),
  ];
}
