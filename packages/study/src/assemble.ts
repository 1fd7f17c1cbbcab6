// Puts the folds of a study together into its result.

import { counted, groupBy, sum, VERSION } from '@forestep/core';
import { errorsAgainst } from '@forestep/fitting';
import { describeKey, type GroupKey, isoDate } from '@forestep/table';
import type { FoldResult } from './fold.js';
import { calibrateMethods, compareMethods, countFrequencies, HeldOut, summarizeMethods } from './held-out.js';
import { findTarget } from './replay.js';
import type { Margin, StudyResult } from './result.js';
import { collectStandIns, compareSizes, countChosen, type NamedFold } from './sizes.js';

export interface EndedFold {
  key: GroupKey;
  fold?: string;
  result?: FoldResult;
  error?: string;
  failed?: boolean;
}

type About = Pick<StudyResult, 'format' | 'settings' | 'dataHash' | 'warnings'>;

const listResults = (folds: EndedFold[]): FoldResult[] => folds.flatMap(({ result }) => result ?? []);

function variablesUsed({ methods }: FoldResult): Record<string, string[]> {
  return Object.fromEntries(Object.entries(methods).map(([method, { variables }]) => [method, variables]));
}

function nameFolds(folds: EndedFold[]): NamedFold[] {
  const standIns = collectStandIns(listResults(folds));
  return folds.flatMap(({ fold, result }) => (result ? { name: fold, result, standIns } : []));
}

/** A set or a direction is chosen whole, and a study's frequencies name each of its columns. */
function countVariables(folds: NamedFold[], hasSizes: boolean): StudyResult['frequencies'] {
  const frequencies = countFrequencies(folds.map(({ result }) => variablesUsed(result)));
  if (!hasSizes) return frequencies;
  const chosen = countChosen(folds, ({ selection }) => selection?.selected ?? []);
  const shares = new Map(chosen.map(({ variable, withStandIns }) => [variable, withStandIns]));
  return frequencies.map((own) =>
    own.method === 'selected' ? { ...own, withStandIns: shares.get(own.variable) ?? own.share } : own,
  );
}

function assembleGroup(folds: EndedFold[], seed: number, isAlone: boolean): StudyResult['groups'][number] {
  const held = new HeldOut(listResults(folds));
  const shown = held.folds.findLast(({ methods }) => methods.selected?.effect);
  return {
    key: folds[0].key,
    rows: held.rows.length,
    summary: summarizeMethods(held),
    differences: compareMethods(held, seed),
    sizes: isAlone ? undefined : compareSizes(nameFolds(folds), seed)?.map(({ variables: _, ...size }) => size),
    folds: folds.map(({ fold, result, error, failed }) => {
      if (!result) return { fold, error, failed };
      const own = new HeldOut([result]);
      return {
        fold,
        rows: own.rows.length,
        crps: own.byMethod((method) => own.mean(own.crps(method))),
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

/** Stations share their weather, so a margin's interval has to come from the rows, and not from those of its groups. */
function assembleMargins(folds: EndedFold[], seed: number): Margin[] | undefined {
  const columns = Object.keys(folds[0].key);
  if (columns.length < 2) return undefined;
  return columns.flatMap((column) =>
    [...groupBy(folds, ({ key }) => key[column])].map(([value, own]) => {
      const held = new HeldOut(listResults(own));
      const rows = held.rows.length;
      return { column, value, rows, summary: summarizeMethods(held), differences: compareMethods(held, seed) };
    }),
  );
}

function listSuspects(folds: EndedFold[]): NonNullable<StudyResult['suspects']> {
  return folds.flatMap(({ key, result }) =>
    (result?.methods.adapted?.suspects ?? []).map(({ index, reason }) => {
      const { origins, times, responses, forecasts } = (result as FoldResult).observed;
      const observed = findTarget(responses[index], forecasts?.[index]);
      return { key, row: origins[index], time: isoDate(times[index]), observed, reason };
    }),
  );
}

export function assembleStudy(folds: EndedFold[], { format, ...about }: About): StudyResult {
  const seed = Number(about.settings.seed);
  const held = new HeldOut(listResults(folds));
  const groups = groupBy(folds, ({ key }) => JSON.stringify(key));
  const named = [...groups.values()].flatMap(nameFolds);
  const sizes = compareSizes(named, seed);
  const unscored = sum(held.folds.map(({ observed }) => observed.responses.length)) - held.rows.length;
  const suspects = listSuspects(folds);
  const warnings = [
    ...about.warnings,
    ...(suspects.length > 0
      ? [
          `${counted(suspects.length, 'held-out observation is', 'held-out observations are')} suspect, as suspects.csv lists. They are scored, and the method adapted does not learn from them.`,
        ]
      : []),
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
    format,
    summary: summarizeMethods(held),
    rows: held.rows.length,
    candidates: [...new Set(held.folds.flatMap(({ candidates }) => candidates))].sort(),
    differences: compareMethods(held, seed),
    calibration: calibrateMethods(held),
    frequencies: countVariables(named, sizes !== undefined),
    sizes,
    groups: [...groups.values()].map((group) => assembleGroup(group, seed, groups.size === 1)),
    margins: format > 1 ? assembleMargins(folds, seed) : undefined,
    suspects: suspects.length > 0 ? suspects : undefined,
    ...about,
    warnings,
    version: VERSION,
  };
}
