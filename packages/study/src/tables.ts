// Writes a study as tidy tables.
import { difference, rounded } from '@forestep/core';
import { type CsvTable, isoDate } from '@forestep/table';
import type { EndedFold } from './assemble.js';
import type { Evaluation, RowScores } from './fold.js';
import { countFrequencies, HeldOut } from './held-out.js';
import { STUDY_LEVELS } from './levels.js';
import type { StudyResult } from './result.js';

function* forecastRows(folds: EndedFold[], timesAreDates: boolean): CsvTable['rows'] {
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
          time,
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

export function studyTables(study: StudyResult, folds: EndedFold[], timesAreDates: boolean): Record<string, CsvTable> {
  const by = Object.keys(study.groups[0].key);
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
      rows: { [Symbol.iterator]: () => forecastRows(folds, timesAreDates)[Symbol.iterator]() },
    },
  };
}
