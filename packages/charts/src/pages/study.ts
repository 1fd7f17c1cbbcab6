// The report of a study.

import { counted, groupBy, listed, sum } from '@forestep/core';
import { CHOOSING_METHODS, describeChosen, type StudyResult, sizesTable, studyAnswer } from '@forestep/study';
import { type Content, figures, html, note, section, table } from '../html.js';
import { describeMethods, FORECASTERS } from '../methods.js';
import { calibrationFigures, eventReliability } from '../plots/calibration.js';
import { sizesFigure } from '../plots/frontier.js';
import { boxesByLead, findLeadColumn, frequencyFigures, sortCells } from '../plots/groups.js';
import { findUnusual } from '../unusual.js';
import { judge, listMargins } from '../verdicts.js';
import { foldSections, readRoles } from './group.js';
import { describeUnusual, groupsListing, type LinkTo, linkGroup, tableOrListing, unusualSection } from './many.js';
import { CRPS_MEANS, describeVerdict, methodsTable, verdictsTable } from './scores.js';

const COLUMNS_MEAN = "The methods' columns hold their CRPS, and the coverage is that of the best.";

function describeWinners({ groups }: StudyResult): string {
  const verdicts = groups.flatMap((group) => judge(group) ?? []).filter(({ leads }) => leads.length > 0);
  if (verdicts.length < 2) return '';
  const counts = [...groupBy(verdicts, ({ best }) => best)]
    .sort((a, b) => b[1].length - a[1].length)
    .map(([best, { length }]) => `${best} in ${length}`);
  const clear = verdicts.filter(({ leads }) => leads.every(({ isSignificant }) => isSignificant)).length;
  return `Of ${counted(verdicts.length, 'group')}, the best is ${listed(counts)}; its lead is significant in ${clear || 'none'}.`;
}

/** Earlier releases counted every tie with an interval's end as covered, and their results cannot be counted again. */
function warnOfTies({ summary, calibration, settings }: StudyResult): Content {
  const isInflated = Object.entries(calibration).some(
    ([method, { pit }]) =>
      method !== 'ensemble' && summary[method].intervals[1].coverage > sum(pit.slice(1, 9)) / sum(pit) + 0.02,
  );
  return (
    isInflated &&
    !settings.weights &&
    html`<p class="trouble">This result counts every tie with an interval's end as covered, so its coverage is higher than the PIT histogram shows. Run the study again, into a new folder, to correct that.</p>`
  );
}

function sizesSection(study: StudyResult): Content {
  const { sizes = [], summary } = study;
  if (sizes.length === 0) return false;
  const { header, rows } = sizesTable(study);
  const chosen = sizes.map(({ size, variables }) =>
    variables
      .slice(0, size + 2)
      .map(describeChosen)
      .join(', '),
  );
  return section(
    'What a smaller set loses',
    sizesFigure(sizes, summary.full.crps),
    table('Sizes', {
      header: [...header, 'Chosen in this share of folds'],
      rows: rows.map((row, at) => [...row, chosen[at]]),
    }),
  );
}

function marginSections(study: StudyResult): Content {
  const methods = Object.keys(study.summary);
  const caution =
    !study.margins && ' These intervals are averages of those of the groups, and so if anything too wide.';
  // The column with the fewest cells says most in the least room.
  const byColumn = [...groupBy(listMargins(study), ({ column }) => column)].sort((a, b) => a[1].length - b[1].length);
  return byColumn
    .filter(([, { length }]) => length > 1)
    .map(([column, margins]) => {
      const byValue = new Map(margins.map((margin) => [margin.value, margin]));
      const sets = sortCells([...byValue.keys()]).map(
        (value) => [value, byValue.get(value)] as [string, (typeof margins)[0]],
      );
      return section(
        `By ${column}`,
        note(COLUMNS_MEAN, caution),
        tableOrListing(`By ${column}`, verdictsTable(column, methods, sets)),
      );
    });
}

function spreadFigures({ groups }: StudyResult): Content {
  const folds = groups.flatMap(({ key, folds }) => folds.map((fold) => ({ key, ...fold })));
  const column = findLeadColumn(groups[0].key) ?? '';
  // With one group at each of a few lead times there is no spread over stations, so that over folds is shown.
  const overGroups = groups.length > 12 || new Set(groups.map(({ key }) => key[column])).size < groups.length;
  const scores = overGroups
    ? groups.flatMap(({ key, summary }) =>
        Object.entries(summary).map(([method, { crps }]) => ({ key, method, value: crps })),
      )
    : folds.flatMap(({ key, crps = {} }) => Object.entries(crps).map(([method, value]) => ({ key, method, value })));
  const sizes = folds.flatMap(({ key, variables }) =>
    CHOOSING_METHODS.flatMap((method) => (variables?.[method] ? { key, method, value: variables[method].length } : [])),
  );
  return figures(
    boxesByLead(scores, {
      title: 'CRPS',
      reading: `Lower is better. Each dot is a ${overGroups ? 'group' : 'held-out fold'}.`,
      value: 'Held-out CRPS',
    }),
    boxesByLead(sizes, {
      title: 'Number of selected variables',
      reading: 'Each dot is one fold of one group.',
      value: 'Variables',
    }),
  );
}

function variableFigures({ groups }: StudyResult): Content {
  return CHOOSING_METHODS.map((method) =>
    frequencyFigures(
      groups.flatMap(({ key, folds }) =>
        folds.flatMap(({ variables }) => (variables?.[method] ? { key, variables: variables[method] } : [])),
      ),
      method === 'selected' ? method : `used by ${method}`,
    ),
  );
}

function describeFailures({ folds }: StudyResult['groups'][number]): string {
  const errors = folds.flatMap(({ error }) => error ?? []);
  return errors.length > 0 ? `${errors.length} of ${counted(folds.length, 'fold')} failed: ${errors[0]}` : '';
}

export function studySections(study: StudyResult, linkTo: LinkTo): Content {
  const { groups } = study;
  const methods = Object.keys(study.summary);
  const [first] = methods;
  const measured = groups.flatMap(({ key, summary: { [first]: own } }, index) => {
    if (!own) return [];
    const shares = { [`skill of ${first}`]: own.skill, [`80% coverage of ${first}`]: own.intervals[1].coverage };
    return { key, index, sizes: { [`CRPS of ${first}`]: own.crps }, shares };
  });
  const unusual = findUnusual(measured);
  const answer = [
    studyAnswer(study),
    describeVerdict(judge(study)),
    describeWinners(study),
    describeUnusual(unusual, measured.length),
  ];
  const roles = readRoles(study);
  const sets = groups.map((group, index): [Content, typeof group] => [linkGroup({ ...group, index }, linkTo), group]);
  return [
    html`<p class="answer">${answer.filter(Boolean).join(' ')}</p>`,
    note(CRPS_MEANS),
    section(
      groups.length > 1 ? 'Held-out scores over all groups' : 'Held-out scores',
      methodsTable(study, roles.loss),
      warnOfTies(study),
      describeMethods(methods, FORECASTERS),
    ),
    sizesSection(study),
    marginSections(study),
    unusualSection(unusual, linkTo),
    groups.length > 1 &&
      groupsListing(verdictsTable('Group', methods, sets), groups.map(describeFailures), COLUMNS_MEAN),
    section('The spread of the scores', spreadFigures(study)),
    section('Which variables matter where', variableFigures(study)),
    section(
      'Calibration',
      figures(
        roles.labels
          ? Object.entries(study.calibration).map(([method, own]) => eventReliability(method, own.reliability[0].bins))
          : calibrationFigures(study.calibration),
      ),
    ),
    groups.length === 1 && foldSections(groups[0], roles),
  ];
}
