import { byteSize, counted, duration } from '@forestep/core';
import type { Estimate } from '@forestep/library';
import { paragraph, table } from '../terminal.js';

export function estimateView({ runs, threads, seconds: span, steps, extraSteps, memoryBytes }: Estimate): string[] {
  const rows = steps
    .filter(({ step }) => step <= 4 || step % 4 === 0 || step === steps.length)
    .map(({ step, fits, seconds, totalRange }) => [
      String(step),
      String(fits),
      duration(seconds),
      [...new Set(totalRange.map(duration))].join(' to '),
    ]);
  return [
    paragraph(
      `An estimate for ${counted(runs, 'run')} on ${counted(threads, 'thread')} of this machine: ${span.map(duration).join(' to ')}, in about ${byteSize(memoryBytes)} of memory.`,
    ),
    ...(steps.length > 0
      ? [
          table(['Step', 'Fits', 'Time', 'Total if it is the last'], rows),
          paragraph(`Selecting k variables takes at least k + ${extraSteps} steps, and often twice k.`),
        ]
      : []),
  ];
}
