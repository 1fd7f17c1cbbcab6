// The report of a selection for each group.
import { counted, listed, mean } from '@forestep/core';
import type { GroupedResult } from '@forestep/runs';
import { computeGain, formatPercent, isGiven, type Result, tabulateGroups } from '@forestep/stepwise';
import { describeKey } from '@forestep/table';
import { type Content, figures, html, leadWith, note, section } from '../html.js';
import { calibrationFigures } from '../plots/calibration.js';
import { boxesByLead, type Choice, countShares, frequencyFigures, riskAgainstBaseline } from '../plots/groups.js';
import { colourVariables } from '../plots/path.js';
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
    leadWith(['Group', 'Selected', 'Given', 'Gain', 'Risk', '80% covers'], {
      header: [...header, '80% covers'],
      rows: linked,
    }),
    groups.map(({ error }) => (error === undefined ? '' : `failed: ${error}`)),
    `Search for a variable to see where it is used. Baseline is the risk with no variable. ${stars}`,
  );
}

function describeOutcomes(results: Result[], groups: number): string[] {
  const found = results.filter(({ selected }) => selected.length > 0);
  const [empty, failed] = [results.length - found.length, groups - results.length];
  const size = mean(found.map(({ selected }) => selected.length));
  const gain = mean(found.map(({ baselineRisk, risk }) => computeGain(baselineRisk, risk)));
  return [
    found.length > 0
      ? `${found.length} of ${counted(groups, 'group')} ${found.length === 1 ? 'has' : 'have'} variables: ${size.toFixed(1)} on average, with a gain of ${formatPercent(gain)}.`
      : '',
    empty > 0
      ? `In ${counted(empty, 'group')} no variable was found, so the model is the distribution of the rows.`
      : '',
    failed > 0 ? `${counted(failed, 'group has', 'groups have')} failed.` : '',
  ];
}

function describeCommonest(done: (Choice & { result: Result })[], used: string): string {
  const percent = (share: number): string => `${Math.round(100 * share)}%`;
  const often = countShares(done)
    .slice(0, 3)
    .map(({ variable, share }) => {
      const kept = done.filter(({ result }) => result.keptForSkill?.includes(variable)).length / done.length;
      return `${variable} (${percent(share)}${kept > 0 ? `; kept only for skill in ${percent(kept)}` : ''})`;
    });
  return often.length > 0 ? `Most often ${used}: ${listed(often)}.` : '';
}

export function groupsSections(document: GroupedResult, linkTo: LinkTo): Content {
  const done = document.groups.flatMap(({ key, result }, index) => {
    if (!result) return [];
    const shares = { gain: computeGain(result.baselineRisk, result.risk), '80% coverage': findCoverage(result) };
    return {
      key,
      index,
      result,
      variables: result.selected,
      colours: colourVariables(result),
      sizes: { risk: result.risk },
      shares,
    };
  });
  const unusual = findUnusual(done);
  const results = done.map(({ result }) => result);
  const used = results.every(isGiven) ? 'given' : 'selected';
  const answer = [
    ...describeOutcomes(results, document.groups.length),
    describeCommonest(done, used),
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
    section('Which variables matter where', frequencyFigures(done, used)),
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
        boxes(`Number of ${used} variables`, 'Variables', ({ variables }) => variables.length),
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
