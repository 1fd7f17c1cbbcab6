import { byteSize, counted, duration } from '@forestep/core';
import type { Estimate } from '@forestep/library';
import { paragraph, table } from '../terminal.js';

export function estimateView({ runs, threads, steps, extraSteps, memoryBytes }: Estimate): string[] {
  const rows = steps.map(({ step, fits, seconds, totalRange }) => [
    String(step),
    String(fits),
    duration(seconds),
    [...new Set(totalRange.map(duration))].join(' to '),
  ]);
  return [
    paragraph(
      `An estimate for ${counted(runs, 'run')} on ${counted(threads, 'thread')} of this machine, in about ${byteSize(memoryBytes)} of memory.`,
    ),
    table(['Step', 'Fits', 'Time', 'Total if it is the last'], rows),
    paragraph(`Selecting k variables takes at least k + ${extraSteps} steps.`),
  ];
}
