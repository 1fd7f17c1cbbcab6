import { counted, flagOf, listed, rounded } from '@forestep/core';
import { type ColumnSummary, inspect } from '@forestep/library';
import { simulatedCsv } from '@forestep/library/simulate';
import { simulateOptions } from '@forestep/study';
import { readOptions } from '@forestep/table';
import { type CommandSpec, requestOf } from '../command.js';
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
    options: readOptions,
    switches: ['json'],
    async run(call) {
      const inspection = await inspect(call.words, requestOf(call));
      const { rows, columns, guesses, warnings } = inspection;
      call.reporter.warn(warnings);
      if (call.switches.json) return printJson(inspection);
      const flags = Object.entries(guesses).map(
        ([name, value]) => `${flagOf(name)} ${/^[\w-]+$/.test(String(value)) ? value : `'${value}'`}`,
      );
      return printBlocks([
        paragraph(`${counted(rows, 'row')} and ${counted(columns.length, 'column')}, read as with ${flags.join(' ')}`),
        table(['Column', 'Type', 'Missing', 'Values'], columns.map(columnRow)),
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
