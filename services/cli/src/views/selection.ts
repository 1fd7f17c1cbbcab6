import { counted } from '@forestep/core';
import type { GroupedResult, Result } from '@forestep/library';
import {
  answerOf,
  formatPercent,
  formatRisk,
  gainOf,
  howSampled,
  STEP_HEADER,
  setAsideText,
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
    notes.flatMap((note) => (note ? paragraph(note) : [])).join('\n'),
  ];
}

export function groupsView({ groups }: GroupedResult): string[] {
  const rows = groups.map(({ key, result }) => {
    if (!result) return [describeKey(key), '', '', '', '', '', '(no result)'];
    const { rows, baselineRisk, risk, stop, selected } = result;
    const gain = formatPercent(gainOf(baselineRisk, risk));
    return [
      describeKey(key),
      String(rows.used),
      formatRisk(baselineRisk),
      formatRisk(risk),
      gain,
      stop.reason,
      selected.join(', ') || '(none)',
    ];
  });
  return [
    table(['Group', 'Rows', 'Baseline', 'Risk', 'Gain', 'Stopped by', 'Selected'], rows),
    groups.flatMap(({ key, error }) => (error ? paragraph(`${describeKey(key)}: ${error}`) : [])).join('\n'),
  ];
}
