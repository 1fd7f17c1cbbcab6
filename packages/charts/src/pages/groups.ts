// These pages show a selection for each group, and a study.
import { counted, listed, mean, range, sum } from '@forestep/core';
import type { GroupedResult } from '@forestep/runs';
import { type Calibration, responseName, tabulateGroups } from '@forestep/stepwise';
import {
  CHOOSING_METHODS,
  countFrequencies,
  groupTable,
  type StudyResult,
  studyAnswer,
  summaryTable,
} from '@forestep/study';
import { describeKey, type GroupKey } from '@forestep/table';
import { type Content, figures, html, section, table } from '../html.js';
import { calibrationFigures } from '../plots/calibration.js';
import { densities, errorAgainstForecast } from '../plots/effects.js';
import { boxesByLead, findLeadColumn, frequencyMap } from '../plots/groups.js';
import { inOrderOfEntry, stepsTable } from './selection.js';

const MOST_DETAILED = 60;

/** The first group is unfolded, so that a printout shows one of each figure. */
function groupDetails<Group extends { key: GroupKey }>(groups: Group[], contentOf: (group: Group) => Content): Content {
  return [
    groups
      .slice(0, MOST_DETAILED)
      .map(
        (group, index) =>
          html`<details ${index === 0 && 'open'}><summary>${describeKey(group.key) || 'All rows'}</summary>${contentOf(group)}</details>`,
      ),
    groups.length > MOST_DETAILED &&
      html`<p>The other ${groups.length - MOST_DETAILED} groups are in the JSON result.</p>`,
  ];
}

/** Histograms add up. The diagrams' bins are merged by weight, which is exact for reliability and close for quantiles. */
function pooled(all: Calibration[]): Calibration {
  const added = (kind: 'pit' | 'ranks'): number[] =>
    all[0][kind].map((_, bin) => sum(all.map((one) => one[kind][bin])));
  const merged = (kind: 'reliability' | 'quantileReliability'): Calibration['reliability'] =>
    all[0][kind].map(({ level }, index) => {
      const bins = all.flatMap((one) => one[kind][index].bins).sort((a, b) => a.forecast - b.forecast);
      const findTenth = (place: number): number =>
        Math.min(9, Math.floor(10 * (kind === 'reliability' ? bins[place].forecast : place / bins.length)));
      const tenths = range(10)
        .map((tenth) => bins.filter((_, place) => findTenth(place) === tenth))
        .filter((tenth) => tenth.length > 0);
      return {
        level,
        bins: tenths.map((tenth) => {
          const count = sum(tenth.map((bin) => bin.count));
          const [forecast, observed] = (['forecast', 'observed'] as const).map(
            (field) => sum(tenth.map((bin) => bin[field] * bin.count)) / count,
          );
          return { forecast, observed, count };
        }),
      };
    });
  return {
    pit: added('pit'),
    ranks: added('ranks'),
    reliability: merged('reliability'),
    quantileReliability: merged('quantileReliability'),
  };
}

export function groupsSections({ groups }: GroupedResult): Content {
  const done = groups.flatMap(({ key, result }) => (result ? { key, result } : []));
  const lead = findLeadColumn(groups[0].key) ?? '';
  const runs = done.map(({ key, result }) => ({ lead: key[lead], variables: { selected: result.selected }, result }));
  const { note, ...listing } = tabulateGroups(groups.map(({ key, result }) => [describeKey(key), result]));
  const often = countFrequencies(runs.map(({ variables }) => variables))
    .slice(0, 3)
    .map(({ variable, share }) => `${variable} (${Math.round(100 * share)}%)`);
  const samples = (value: (run: (typeof runs)[number]) => number): { lead: string; method: string; value: number }[] =>
    runs.map((run) => ({ lead: run.lead, method: 'selected', value: value(run) }));
  return [
    html`<p class="answer">${counted(done.length, 'group has', 'groups have')} a model, with ${mean(done.map(({ result }) => result.selected.length)).toFixed(1)} variables on average. ${often.length > 0 ? `Most often selected: ${listed(often)}.` : 'No variable was found in any.'}</p>`,
    section('Groups', table('Groups', listing), note !== '' && html`<p class="soft">${note}</p>`),
    section(
      'Across groups',
      figures(
        boxesByLead(
          samples(({ result }) => result.risk),
          {
            title: 'Risk',
            reading: 'Out of bag; lower is better. Each dot is a group, and a box holds the middle half.',
            lead,
            value: 'Out-of-bag risk',
          },
        ),
        boxesByLead(
          samples(({ result }) => result.selected.length),
          {
            title: 'Number of selected variables',
            reading: 'Each dot is a group, and a box holds the middle half.',
            lead,
            value: 'Variables',
          },
        ),
        frequencyMap(runs, lead),
      ),
    ),
    section(
      'Calibration, out of bag, over all groups',
      figures(calibrationFigures({ selected: pooled(done.map(({ result }) => result.diagnostics.calibration)) })),
    ),
    section(
      'Each group',
      groupDetails(done, ({ result }) => {
        const [effects, errors] = [inOrderOfEntry(result), result.diagnostics.errors];
        return [
          stepsTable(result),
          figures(
            effects.length > 0 && densities({ selected: effects[0] }, responseName(result)),
            errorAgainstForecast(errors, result.minus ?? ''),
          ),
        ];
      }),
    ),
  ];
}

export function studySections(study: StudyResult): Content {
  const { groups, settings } = study;
  const column = findLeadColumn(groups[0].key);
  const lead = column ?? 'All rows';
  const readLead = (key: GroupKey): string => (column === undefined ? ' ' : key[column]);
  const folds = groups.flatMap(({ key, folds }) =>
    folds.flatMap(({ variables, crps }) => (variables && crps ? { lead: readLead(key), variables, crps } : [])),
  );
  // With one group at each lead time there is no spread over stations, so that over folds is shown.
  const overGroups = new Set(groups.map(({ key }) => readLead(key))).size < groups.length;
  const scores = overGroups
    ? groups.flatMap(({ key, summary }) =>
        Object.entries(summary).map(([method, { crps }]) => ({ lead: readLead(key), method, value: crps })),
      )
    : folds.flatMap((fold) => Object.entries(fold.crps).map(([method, value]) => ({ lead: fold.lead, method, value })));
  const sizes = folds.flatMap((fold) =>
    CHOOSING_METHODS.flatMap((method) =>
      fold.variables[method] ? { lead: fold.lead, method, value: fold.variables[method].length } : [],
    ),
  );
  const minus = settings.minus as string | undefined;
  const response = responseName({
    target: String(settings.target),
    minus,
    minusIsVariable: Boolean(settings.minusIsVariable),
  });
  return [
    html`<p class="answer">${studyAnswer(study)}</p>`,
    section(
      'Held-out scores',
      table('Scores by method', summaryTable(study)),
      html`<p class="soft">Skill is the gain over none. An interval that holds zero does not show a difference.</p>`,
      figures(
        boxesByLead(scores, {
          title: 'CRPS',
          reading: `Lower is better. Each dot is a ${overGroups ? 'group' : 'held-out fold'}, and a box holds the middle half.`,
          lead,
          value: 'Held-out CRPS',
        }),
        boxesByLead(sizes, {
          title: 'Number of selected variables',
          reading: 'Each dot is one fold of one group, and a box holds the middle half.',
          lead,
          value: 'Variables',
        }),
      ),
    ),
    section('Variables', frequencyMap(folds, lead)),
    section('Calibration', figures(calibrationFigures(study.calibration))),
    section(
      'Each group',
      groups.length > 1 && table('CRPS by group', groupTable(study)),
      groupDetails(
        groups.filter(({ rows }) => rows > 0),
        ({ effects, errors }) => figures(densities(effects, response), errorAgainstForecast(errors, minus ?? '')),
      ),
    ),
  ];
}
