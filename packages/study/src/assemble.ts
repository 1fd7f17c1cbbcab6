// Puts the folds of a study together: one result, and tidy tables.
import { counted, difference, FORMAT, mean, rounded, sum, VERSION } from '@forestep/core';
import { type CsvTable, describeKey, type GroupKey, isoDate } from '@forestep/table';
import { errorsAgainst } from '@forestep/tasks';
import type { Evaluation, FoldResult, RowScores } from './fold.js';
import { STUDY_LEVELS } from './levels.js';
import type { StudyResult } from './result.js';
import { calibrationOf, differencesOf, frequenciesOf, HeldOut, summaryOf } from './verification.js';

export interface EndedFold {
  key: GroupKey;
  fold?: string;
  result?: FoldResult;
  error?: string;
  failed?: boolean;
}

type About = Pick<StudyResult, 'settings' | 'dataHash' | 'warnings'>;

const resultsOf = (folds: EndedFold[]): FoldResult[] => folds.flatMap(({ result }) => result ?? []);

function variablesUsed({ methods }: FoldResult): Record<string, string[]> {
  return Object.fromEntries(Object.entries(methods).map(([method, { variables }]) => [method, variables]));
}

function groupOf(folds: EndedFold[], seed: number): StudyResult['groups'][number] {
  const held = new HeldOut(resultsOf(folds));
  const shown = held.folds.findLast(({ methods }) => methods.selected?.effect);
  return {
    key: folds[0].key,
    rows: held.rows.length,
    summary: summaryOf(held),
    differences: differencesOf(held, seed),
    folds: folds.map(({ fold, result, error, failed }) => {
      if (!result) return { fold, error, failed };
      const own = new HeldOut([result]);
      return {
        fold,
        rows: own.rows.length,
        crps: own.byMethod((method) => mean(own.crps(method))),
        variables: variablesUsed(result),
      };
    }),
    effects: Object.fromEntries(
      Object.entries(shown?.methods ?? {}).flatMap(([method, { effect }]) => (effect ? [[method, effect]] : [])),
    ),
    errors:
      held.rows.length > 0 && held.folds[0].observed.forecasts
        ? errorsAgainst(held.observed('forecasts'), held.observed('responses'))
        : undefined,
  };
}

export function assembleStudy(folds: EndedFold[], about: About): StudyResult {
  const seed = Number(about.settings.seed);
  const held = new HeldOut(resultsOf(folds));
  const groups = new Map<string, EndedFold[]>();
  for (const fold of folds)
    groups.set(JSON.stringify(fold.key), [...(groups.get(JSON.stringify(fold.key)) ?? []), fold]);
  const unscored = sum(held.folds.map(({ observed }) => observed.responses.length)) - held.rows.length;
  const warnings = [
    ...about.warnings,
    ...(unscored > 0
      ? [
          `${counted(unscored, 'held-out row has', 'held-out rows have')} no ensemble member, so no method is scored there.`,
        ]
      : []),
    ...folds.flatMap(({ key, fold, result }) =>
      Object.values(result?.methods ?? {}).flatMap(({ warning }) =>
        warning ? `${describeKey({ ...key, fold: fold ?? '' })}: ${warning}` : [],
      ),
    ),
  ];
  return {
    format: FORMAT,
    summary: summaryOf(held),
    rows: held.rows.length,
    candidates: [...new Set(held.folds.flatMap(({ candidates }) => candidates))].sort(),
    differences: differencesOf(held, seed),
    calibration: calibrationOf(held),
    frequencies: frequenciesOf(held.folds.map(variablesUsed)),
    groups: [...groups.values()].map((group) => groupOf(group, seed)),
    ...about,
    warnings,
    version: VERSION,
  };
}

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
      ],
      ({ summary, rows }) =>
        Object.entries(summary).map(([method, { crps, skill, variables, intervals }]) => [
          method,
          rows,
          crps,
          skill,
          variables,
          ...intervals.flatMap(({ coverage, width }) => [coverage, width]),
        ]),
    ),
    'differences.csv': perGroup(['method', 'against', 'mean', 'low', 'high'], ({ differences }) =>
      differences.map(Object.values),
    ),
    'frequencies.csv': perGroup(['method', 'variable', 'share'], (group) =>
      frequenciesOf(group.folds.flatMap(({ variables }) => (variables ? [variables] : []))).map(Object.values),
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
      rows: forecastRows(folds, timesAreDates),
    },
  };
}
