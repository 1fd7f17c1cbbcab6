import { listed, type TextTable } from '@forestep/core';
import { type ExperimentResult, experimentTable } from '@forestep/simulation';
import { describeChosen, groupTable, type StudyResult, sizesTable, studyAnswer, summaryTable } from '@forestep/study';
import { comparisonText, driftText, type ScoreResult, scoreAnswer, scoreTables } from '@forestep/verification';
import { longTable, paragraph, styled } from '../terminal.js';

const show = ({ header, rows }: TextTable): string => longTable(header, rows);

export function studyView(study: StudyResult): string[] {
  const often = study.frequencies.filter(({ method }) => method === 'selected').map(describeChosen);
  return [
    styled(process.stdout, 'bold', paragraph(studyAnswer(study))),
    show(summaryTable(study)),
    study.sizes?.length ? show(sizesTable(study)) : '',
    study.groups.length > 1 ? show(groupTable(study)) : '',
    often.length > 0 ? paragraph(`Selected in this share of folds: ${listed(often, 12)}.`) : '',
  ];
}

export function experimentView(result: ExperimentResult): string[] {
  return [
    show(experimentTable(result)),
    paragraph('Means over the runs, with standard errors. Models 1 to 3 have three signal variables.'),
  ];
}

export function scoreView(result: ScoreResult): string[] {
  const shares = result.pit.map((count) => Math.round((100 * count) / result.rows));
  return [
    styled(process.stdout, 'bold', paragraph(scoreAnswer(result))),
    paragraph(driftText(result)),
    paragraph(comparisonText(result)),
    ...scoreTables(result).texts.map(show),
    result.labels
      ? ''
      : paragraph(
          `PIT: the tenths of the forecasts got ${shares.join(', ')} per cent of the observations. Ten each is calibrated.`,
        ),
  ];
}
