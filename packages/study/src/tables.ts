// Writes a study as tidy tables.
import { difference, rounded } from '@forestep/core';
import { type CsvCell, type CsvTable, isoDate } from '@forestep/table';
import type { EndedFold } from './assemble.js';
import type { Evaluation, RowScores } from './fold.js';
import { countFrequencies, HeldOut } from './held-out.js';
import { STUDY_LEVELS } from './levels.js';
import type { Size, StudyResult } from './result.js';
import { describeChosen } from './wording.js';

function* forecastRows(folds: EndedFold[], timesAreDates: boolean, hasTimes: boolean): CsvTable['rows'] {
  for (const { key, fold, result } of folds) {
    const held = new HeldOut(result ? [result] : []);
    for (const {
      index,
      fold: { observed, methods },
    } of held.rows) {
      const offset = observed.forecasts?.[index] ?? 0;
      const time = timesAreDates ? isoDate(observed.times[index]) : observed.times[index];
      for (const method of held.methods) {
        const { crps, pit, quantiles } = (methods[method] as Evaluation).rows[index] as RowScores;
        const onTarget = quantiles.map((quantile) => rounded(quantile + offset, 8));
        yield [
          ...Object.values(key),
          fold,
          observed.origins[index],
          hasTimes ? time : undefined,
          method,
          difference(observed.responses[index], -offset),
          crps,
          pit,
          ...onTarget,
        ];
      }
    }
  }
}

/** With groups, the rows of all of them together come first, and have no key. */
function tabulateSizes({ sizes = [], groups, summary }: StudyResult): CsvTable {
  const by = Object.keys(groups[0].key);
  const keyed = (cells: CsvCell[], full: number, own: Omit<Size, 'variables'>): CsvCell[] => [
    ...[...cells, own.size, own.crps, full, own.difference, own.low, own.high],
  ];
  const isAlone = groups.length === 1;
  const ofAll = isAlone ? Object.values(groups[0].key) : by.map(() => undefined);
  return {
    header: [...by, 'size', 'crps', 'full', 'difference', 'low', 'high', 'variables'],
    rows: [
      ...sizes.map((own) => [...keyed(ofAll, summary.full.crps, own), own.variables.map(describeChosen).join(', ')]),
      ...groups.flatMap(({ key, summary, sizes = [] }) =>
        sizes.map((own) => [...keyed(Object.values(key), summary.full.crps, own), undefined]),
      ),
    ],
  };
}

export function studyTables(study: StudyResult, folds: EndedFold[], timesAreDates: boolean): Record<string, CsvTable> {
  const by = Object.keys(study.groups[0].key);
  const hasTimes = (study.settings.time ?? study.settings.blockBy) !== undefined;
  const hasLoss = Object.values(study.summary).some(({ loss }) => loss !== undefined);
  type Group = StudyResult['groups'][number];
  const perGroup = (header: string[], rowsOf: (group: Group) => (string | number | undefined)[][]): CsvTable => ({
    header: [...by, ...header],
    rows: study.groups.flatMap((group) => rowsOf(group).map((row) => [...Object.values(group.key), ...row])),
  });
  const perMethod = (
    header: string[],
    rowsOf: (calibration: StudyResult['calibration'][string]) => (string | number)[][],
  ): CsvTable => ({
    header: ['method', ...header],
    rows: Object.entries(study.calibration).flatMap(([method, calibration]) =>
      rowsOf(calibration).map((row) => [method, ...row]),
    ),
  });
  return {
    ...(study.suspects && {
      'suspects.csv': {
        header: [...by, 'row', 'time', 'observed', 'reason'],
        rows: study.suspects.map(({ key, row, time, observed, reason }) => [
          ...Object.values(key),
          row,
          time,
          observed,
          reason,
        ]),
      },
    }),
    'scores.csv': perGroup(
      [
        'method',
        'rows',
        'crps',
        'skill',
        'variables',
        ...[50, 80, 90].flatMap((level) => [`coverage${level}`, `width${level}`]),
        ...(hasLoss ? ['loss'] : []),
      ],
      ({ summary, rows }) =>
        Object.entries(summary).map(([method, { crps, loss, skill, variables, intervals }]) => [
          method,
          rows,
          crps,
          skill,
          variables,
          ...intervals.flatMap(({ coverage, width }) => [coverage, width]),
          ...(hasLoss ? [loss] : []),
        ]),
    ),
    'differences.csv': perGroup(['method', 'against', 'mean', 'low', 'high'], ({ differences }) =>
      differences.map(Object.values),
    ),
    'frequencies.csv': perGroup(['method', 'variable', 'share'], (group) =>
      countFrequencies(group.folds.flatMap(({ variables }) => (variables ? [variables] : []))).map(Object.values),
    ),
    ...(study.sizes && { 'sizes.csv': tabulateSizes(study) }),
    'histograms.csv': perMethod(['histogram', 'bin', 'count'], (calibration) =>
      (['pit', 'ranks'] as const).flatMap((name) => calibration[name].map((count, bin) => [name, bin + 1, count])),
    ),
    'reliability.csv': perMethod(['diagram', 'level', 'forecast', 'observed', 'count'], (calibration) =>
      (['reliability', 'quantileReliability'] as const).flatMap((name) =>
        calibration[name].flatMap(({ level, bins }) => bins.map((bin) => [name, level, ...Object.values(bin)])),
      ),
    ),
    'forecasts.csv': {
      header: [
        ...by,
        'fold',
        'row',
        'time',
        'method',
        'observed',
        'crps',
        'pit',
        ...STUDY_LEVELS.map((level) => `q${level}`),
      ],
      rows: { [Symbol.iterator]: () => forecastRows(folds, timesAreDates, hasTimes)[Symbol.iterator]() },
    },
  };
}
