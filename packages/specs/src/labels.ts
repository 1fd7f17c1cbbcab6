// A target of two labels is learned as 0 and 1, whose CRPS is the Brier score.
import { InputError, listed, quote } from '@forestep/core';
import type { Labels } from '@forestep/stepwise';
import { type Column, cellText, findColumn, matchCells, numberColumn, type Table, truthOf } from '@forestep/table';

/** The event is the label that means yes, or else the rarer one. */
function chooseLabels({ name, levels, values }: Column): Labels {
  if (levels.length === 1)
    throw new InputError(
      `The target ${quote(name)} is ${quote(levels[0])} in every row, so there is nothing to predict.`,
    );
  if (levels.length > 2)
    throw new InputError(
      `--target: column ${quote(name)} must hold numbers or two labels, but it has ${levels.length} labels: ${listed(levels.map(quote), 5)}. Make one of them the event, in a column of yes and no, or mark those that are gaps with --missing.`,
    );
  const [first, second] = levels.map(truthOf);
  const counts = [0, 1].map((level) => values.filter((value) => value === level).length);
  const isFirst = first !== second && first !== undefined && second !== undefined ? first === 1 : counts[0] < counts[1];
  return isFirst ? { event: levels[0], other: levels[1] } : { event: levels[1], other: levels[0] };
}

/** Turns the column `target` into 1 for the event and 0 for the other label. Any spelling of yes is one of another. */
export function encodeLabels(table: Table, target: string, { event, other }: Labels): Table {
  const column = findColumn(table, target, '--target');
  const match = matchCells([other, event]);
  const truths = [other, event].map(truthOf);
  const codes = new Map([['', Number.NaN]]);
  function decode(cell: string, row: number): number {
    const truth = truths.includes(undefined) ? undefined : truthOf(cell);
    const code = Math.max(
      [other, event].indexOf(match(cell) as string),
      truth === undefined ? -1 : truths.indexOf(truth),
    );
    if (code >= 0) return code;
    throw new InputError(
      `Column ${quote(column.name)} has ${quote(cell)} in row ${row + 1}, and the model knows only ${quote(event)} and ${quote(other)}. If that is a gap, mark it with --missing.`,
    );
  }
  const encoded = numberColumn(column.name, table.rows, (row) => {
    const cell = cellText(column, row);
    if (!codes.has(cell)) codes.set(cell, decode(cell, row));
    return codes.get(cell) as number;
  });
  const columns = table.columns.map((own) => (own === column ? { ...encoded, warnings: column.warnings } : own));
  return { ...table, columns };
}

/** Returns the labels of a target that has any. */
export function findLabels(
  table: Table,
  options: { target: string; minus?: string; bounds?: unknown },
  known?: Labels,
): Labels | undefined {
  const column = findColumn(table, options.target, '--target');
  const labels = known ?? (column.levels.length > 0 ? chooseLabels(column) : undefined);
  const clash = (['minus', 'bounds'] as const).find((name) => options[name] !== undefined);
  if (labels && clash)
    throw new InputError(`--${clash} cannot apply to ${quote(column.name)}, which holds two labels and no numbers.`);
  return labels;
}
