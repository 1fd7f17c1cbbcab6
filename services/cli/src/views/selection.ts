import type { GroupedResult, Result } from '@forestep/library';
import {
  costOfSelecting,
  describeAnswer,
  describeFrontier,
  describeModel,
  howSampled,
  STEP_HEADER,
  setAsideText,
  stabilityText,
  stepRows,
  tabulateGroups,
  tabulateWorth,
  whyStopped,
} from '@forestep/stepwise';
import { describeKey } from '@forestep/table';
import { longTable, paragraph, styled, table } from '../terminal.js';

export function selectionView(result: Result): string[] {
  const { setAside } = result;
  const worth = tabulateWorth(result);
  const notes = [
    howSampled(result),
    setAside.length > 0 && `Set aside: ${setAsideText(result)}.`,
    describeModel(result),
  ];
  return [
    styled(process.stdout, 'bold', paragraph(describeAnswer(result))),
    table(STEP_HEADER, stepRows(result)),
    paragraph(`${whyStopped(result)} ${costOfSelecting(result)}`.trim()),
    paragraph(describeFrontier(result)),
    worth.rows.length > 0 ? table(worth.header, worth.rows) : '',
    result.stability ? paragraph(stabilityText(result.stability)) : '',
    notes.flatMap((note) => (note ? paragraph(note) : [])).join('\n'),
  ];
}

export function groupsView({ groups }: GroupedResult): string[] {
  const { header, rows, note } = tabulateGroups(groups.map(({ key, result }) => [describeKey(key), result]));
  return [longTable(header, rows), note && paragraph(note)];
}
