import { counted, listed, rounded, toFlag } from '@forestep/core';
import { type ColumnSummary, inspect } from '@forestep/library';
import { inspectOptions } from '@forestep/library/options';
import { simulatedCsv } from '@forestep/library/simulate';
import { simulateOptions } from '@forestep/simulation';
import { buildRequest, type CommandSpec } from '../command.js';
import { paragraph, printAll, printBlocks, printJson, table } from '../terminal.js';

function columnRow({ name, type, missing, min, max, levels, examples = [], guess }: ColumnSummary): string[] {
  const show = (value: ColumnSummary['min']): string => String(typeof value === 'number' ? rounded(value, 8) : value);
  const values = levels
    ? `${levels} distinct: ${listed(examples.map((cell) => cell.slice(0, 24)))}`
    : min === null
      ? ''
      : `${show(min)} to ${show(max)}`;
  return [name, guess ? `${type} (${guess})` : type, String(missing), values];
}

export const tableCommands: CommandSpec[] = [
  {
    name: 'inspect',
    arguments: '<data...>',
    summary: 'Show how a file is read: its columns, and every guess.',
    example: 'forestep inspect weather.csv',
    options: inspectOptions,
    switches: ['json'],
    async run(call) {
      const inspection = await inspect(call.words, buildRequest(call));
      const { rows, columns, guesses, skipped, warnings } = inspection;
      call.reporter.warn(warnings);
      if (call.switches.json) return printJson(inspection);
      const flags = Object.entries(guesses).map(
        ([name, value]) => `${toFlag(name)} ${/^[\w-]+$/.test(String(value)) ? value : `'${value}'`}`,
      );
      const files = new Set(skipped.map(({ file }) => file)).size;
      const ranges = skipped.map(
        ({ file, from, to, reason }) =>
          `${from}${to > from ? ` to ${to}` : ''}${files > 1 ? ` of ${file}` : ''} (${reason})`,
      );
      return printBlocks([
        paragraph(`${counted(rows, 'row')} and ${counted(columns.length, 'column')}, read as with ${flags.join(' ')}`),
        table(['Column', 'Type', 'Missing', 'Values'], columns.map(columnRow)),
        ranges.length > 0 ? paragraph(`Skipped lines: ${listed(ranges, 30)}.`) : '',
      ]);
    },
  },
  {
    name: 'simulate',
    summary: 'Write simulated data as CSV. X1, X6 and X11 carry the signal.',
    example: 'forestep simulate --model 2 --rows 2500 --rho 0.4 > simulated.csv',
    options: simulateOptions,
    run: ({ options, signal }) => printAll(simulatedCsv(options), signal),
  },
];
