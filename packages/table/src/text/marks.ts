// Chooses between decimal points and decimal commas.
import { quote } from '@forestep/core';
import { type DecimalMark, demandedMark } from '../cells/numbers.js';
import type { Collector, Slot } from '../collector.js';

/** A column follows its own cells where they demand a mark, and otherwise the table. */
export function chooseMarks(collector: Collector, slots: Slot[], sample: string[][], delimiter: string): void {
  const given = collector.request.decimal;
  const listCells = (position: number): string[] =>
    sample.map((cells) => cells[position] ?? '').filter((cell) => /[.,]/.test(cell));
  const demands = (sample[0] ?? []).map((_, position) => given ?? demandedMark(listCells(position)));
  const lead = demands.filter((mark) => mark === '.').length - demands.filter((mark) => mark === ',').length;
  const { expected } = collector.request;
  const learned = lead === 0 && expected?.delimiter === collector.guesses.delimiter ? expected?.decimal : undefined;
  const usual: DecimalMark =
    given ?? learned ?? (lead > 0 || (lead === 0 && delimiter === ',') ? '.' : lead < 0 ? ',' : likelyMark(sample));
  collector.guesses.decimal = usual;

  let doubtful: string | undefined;
  for (const { position, builder } of slots) {
    builder.useMark(demands[position] ?? usual, demands[position] !== undefined);
    if (lead !== 0 || learned || demands[position]) continue;
    const cell = listCells(position).find((cell) =>
      (delimiter === ';' ? /^-?\d{1,3}[.,]\d{3}$/ : /^-?\d{1,3},\d{3}$/).test(cell),
    );
    doubtful ??=
      cell &&
      `${quote(cell)} in column ${quote(builder.name)} is read as ${cell.includes(usual) ? 'a decimal' : 'thousands'}`;
  }
  if (doubtful)
    collector.warnings.push(
      `${collector.file} does not show its decimal mark: ${doubtful}. If that is wrong, pass --decimal.`,
    );
}

/** With no evidence, the only mark that occurs is taken as the decimal one. */
function likelyMark(sample: string[][]): DecimalMark {
  return sample.some((cells) => cells.some((cell) => /^-?\d+,\d+$/.test(cell))) ? ',' : '.';
}
