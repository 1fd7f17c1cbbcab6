// The frontier and the variables' worth as tidy tables. With groups, each row starts with its group's key.
import { isSelected, type Result } from '@forestep/stepwise';
import type { CsvCell, CsvTable } from '@forestep/table';
import type { GroupResult } from './document.js';

function tabulateFrontier({ frontier = [], selected }: Result): CsvCell[][] {
  return frontier.map((point) => {
    const { variables, cost, risk, error, noise, luck, finalRisk } = point;
    return [
      ...[variables.length, ...(cost === undefined ? [] : [cost]), risk, error, noise, luck, finalRisk],
      ...[isSelected(point, selected), variables.join(', ')],
    ];
  });
}

function tabulateWorth({ worth = [] }: Result): CsvCell[][] {
  return worth.map(({ variable, loss, error, standIns }) => [variable, loss, error, standIns.join(', ')]);
}

/** Returns them by the names of their files. Only a selection by the default preset has any. */
export function selectionTables(groups: GroupResult[]): Record<string, CsvTable> {
  const known = groups.flatMap(({ key, result }) => (result?.frontier ? { key, result } : []));
  if (known.length === 0) return {};
  const forAll = (header: string[], tabulate: (result: Result) => CsvCell[][]): CsvTable => ({
    header: [...Object.keys(known[0].key), ...header],
    rows: {
      *[Symbol.iterator]() {
        for (const { key, result } of known) for (const row of tabulate(result)) yield [...Object.values(key), ...row];
      },
    },
  });
  const cost = known[0].result.cost === undefined ? [] : ['cost'];
  return {
    'frontier.csv': forAll(
      ['size', ...cost, 'risk', 'error', 'noise', 'luck', 'final_risk', 'selected', 'variables'],
      tabulateFrontier,
    ),
    'worth.csv': forAll(['variable', 'loss', 'error', 'stand_ins'], tabulateWorth),
  };
}
