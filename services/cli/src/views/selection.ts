import { counted } from '@forestep/core';
import type { GroupedResult, Result } from '@forestep/library';
import {
  answerOf,
  formatRisk,
  GROUP_HEADER,
  groupRowOf,
  howSampled,
  STEP_HEADER,
  setAsideText,
  stabilityText,
  stepRows,
  whyStopped,
} from '@forestep/stepwise';
import { describeKey } from '@forestep/table';
import { paragraph, styled, table } from '../terminal.js';

export function selectionView(result: Result): string[] {
  const { forest, setAside } = result;
  const notes = [
    howSampled(result),
    setAside.length > 0 && `Set aside: ${setAsideText(result)}.`,
    `Final forest: ${counted(forest.trees, 'tree')}, node size ${forest.nodeSize}, risk ${formatRisk(forest.risk)}.`,
  ];
  return [
    styled(process.stdout, 'bold', paragraph(answerOf(result))),
    table(STEP_HEADER, stepRows(result)),
    paragraph(whyStopped(result)),
    result.stability ? paragraph(stabilityText(result.stability)) : '',
    notes.flatMap((note) => (note ? paragraph(note) : [])).join('\n'),
  ];
}

export function groupsView({ groups }: GroupedResult): string[] {
  return [
    table(
      GROUP_HEADER,
      groups.map(({ key, result }) => groupRowOf(describeKey(key), result)),
    ),
  ];
}
