// The report of a selection for each group.
import { counted, listed, mean } from '@forestep/core';
import type { GroupedResult } from '@forestep/runs';
import { computeGain, formatPercent, tabulateGroups } from '@forestep/stepwise';
import { describeKey } from '@forestep/table';
import { type Content, figures, html, leadWith, note, section } from '../html.js';
import { calibrationFigures } from '../plots/calibration.js';
import { boxesByLead, countShares, frequencyFigures, riskAgainstBaseline } from '../plots/groups.js';
import { poolCalibrations } from '../pooling.js';
import { findUnusual } from '../unusual.js';
import { describeUnusual, groupsListing, type LinkTo, linkGroup, unusualSection } from './many.js';
import { describeRisk, findCoverage } from './selection.js';

function listGroups({ groups }: GroupedResult, linkTo: LinkTo): Content {
  const { note: stars, header, rows } = tabulateGroups(groups.map(({ key, result }) => [describeKey(key), result]));
  const linked = groups.map(({ key, result }, index) => [
    linkGroup({ key, index }, linkTo),
    ...rows[index].slice(1),
    result ? formatPercent(findCoverage(result)) : '',
  ]);
  return groupsListing(
    leadWith(['Group', 'Selected', 'Gain', 'Risk', '80% covers'], { header: [...header, '80% covers'], rows: linked }),
    `Search for a variable to see where it is used. Baseline is the risk with no variable. ${stars}`,
  );
}

export function groupsSections(document: GroupedResult, linkTo: LinkTo): Content {
  const done = document.groups.flatMap(({ key, result }, index) => {
    if (!result) return [];
    const shares = { gain: computeGain(result.baselineRisk, result.risk), '80% coverage': findCoverage(result) };
    return { key, index, result, variables: result.selected, sizes: { risk: result.risk }, shares };
  });
  const unusual = findUnusual(done);
  const often = countShares(done)
    .slice(0, 3)
    .map(({ variable, share }) => `${variable} (${Math.round(100 * share)}%)`);
  const lacking = document.groups.length - done.length;
  const wereGiven = done.every(({ result }) => result.steps.length === 0);
  const answer = [
    `${counted(done.length, 'group has', 'groups have')} a model, with ${mean(done.map(({ variables }) => variables.length)).toFixed(1)} variables and a gain of ${formatPercent(mean(done.map(({ shares }) => shares.gain)))} on average.`,
    lacking > 0 ? `${counted(lacking, 'has', 'have')} none.` : '',
    often.length > 0
      ? `Most often ${wereGiven ? 'given' : 'selected'}: ${listed(often)}.`
      : 'No variable was found in any.',
    describeUnusual(unusual, done.length),
  ];
  const boxes = (title: string, value: string, read: (group: (typeof done)[number]) => number): Content =>
    boxesByLead(
      done.map((group) => ({ key: group.key, method: 'all groups', value: read(group) })),
      { title, value, reading: 'Each dot is a group.' },
    );
  return [
    html`<p class="answer">${answer.filter(Boolean).join(' ')}</p>`,
    note(describeRisk(done[0].result)),
    section('Which variables matter where', frequencyFigures(done)),
    unusualSection(unusual, linkTo),
    listGroups(document, linkTo),
    section(
      'Across groups',
      figures(
        riskAgainstBaseline(
          done.map((group) => ({
            name: describeKey(group.key),
            baseline: group.result.baselineRisk,
            risk: group.result.risk,
            isUnusual: unusual.has(group),
          })),
        ),
        boxes('Risk', 'Out-of-bag risk', ({ result }) => result.risk),
        boxes('Number of selected variables', 'Variables', ({ variables }) => variables.length),
      ),
    ),
    section(
      'Calibration, out of bag, over all groups',
      figures(
        calibrationFigures({ selected: poolCalibrations(done.map(({ result }) => result.diagnostics.calibration)) }),
      ),
    ),
  ];
}
