// Cuts each group into folds, and makes a run of each.
import { counted, InputError, listed, quote, range } from '@forestep/core';
import { dateColumnName, learn, type Recipe, withLearned, yearOf } from '@forestep/features';
import { columnNamed, dataWarnings, type Group, type Planning, responseOf, specFor, specOrError } from '@forestep/plan';
import { isHonest, type Settings, settingsFor } from '@forestep/stepwise';
import { type Column, cellText, describeKey, isoDate, numberColumn, type Table } from '@forestep/table';
import type { FoldSpec } from './fold.js';
import { chosenMethods, METHODS, type Method, type StudyOptions } from './options.js';

export interface Folding {
  labels: string[];
  /** The index of a time's fold. */
  foldOf(time: number): number;
}

export interface StudyPlanning extends Planning {
  recipe?: Recipe;
  folding: Folding;
  methods: Method[];
  /** The raw ensemble's columns. */
  members: string[];
  backward: FoldSpec['backward'];
  /** The settings of the methods that are honest forests. */
  honest: Settings;
}

function contiguousFolds(time: Column, times: number[], count: number): Folding {
  if (times.length < count)
    throw new InputError(`--folds ${count} needs as many distinct times, and ${quote(time.name)} has ${times.length}.`);
  const index = new Map(times.map((value, place) => [value, Math.floor((place * count) / times.length)]));
  const show = (value: number): string => (time.type === 'date' ? isoDate(value) : String(value));
  const labels = range(count).map((fold) => {
    const own = times.filter((value) => index.get(value) === fold);
    return `${show(own[0])} to ${show(own.at(-1) as number)}`;
  });
  return { labels, foldOf: (value) => index.get(value) ?? Number.NaN };
}

/** The same folds for every group, made from the rows that have a response. */
function foldingOf(table: Table, { roles }: Planning, folds: StudyOptions['folds'], recipe?: Recipe): Folding {
  const time = columnNamed(table, roles.time as string);
  const response = responseOf(table, roles);
  const times = [...new Set(time.values.filter((_, row) => !Number.isNaN(response[row])))].sort((a, b) => a - b);
  if (times.length === 0) throw new InputError(`No row has both a response and a time in ${quote(time.name)}.`);
  if (folds !== 'year') return contiguousFolds(time, times, folds);
  dateColumnName(table, time.name, '--folds year');
  const years = [...new Set(times.map((value) => yearOf(value, recipe?.season)))];
  if (years.length < 2)
    throw new InputError(
      `--folds year needs at least two years, and the data hold a single year, ${years[0]}. Use a number, as in --folds 5.`,
    );
  return { labels: years.map(String), foldOf: (value) => years.indexOf(yearOf(value, recipe?.season)) };
}

export function studyPlanningOf(
  table: Table,
  planning: Planning & { recipe?: Recipe; honest: Settings },
  options: StudyOptions,
): StudyPlanning {
  const ensembles = planning.recipe?.ensembles ?? [];
  const ensemble = ensembles.find(({ name }) => name === (options.ensemble ?? name));
  if (options.ensemble && !ensemble)
    throw new InputError(`--ensemble: --members has no family named ${quote(options.ensemble)}.`);
  const unusual: Partial<Record<Method, boolean>> = {
    backmse: true,
    ensemble: !ensemble,
    full: isHonest(planning.settings),
  };
  const usual = METHODS.filter((method) => !unusual[method]);
  const methods = options.methods ? chosenMethods(options.methods, METHODS) : usual;
  if (methods.includes('ensemble') && !ensemble)
    throw new InputError('The method ensemble needs --members, to name the member columns.');
  if (methods.includes('full') && isHonest(planning.settings))
    throw new InputError(
      `The method full is the default preset's model. Under --preset ${planning.settings.preset}, use forest.`,
    );
  return {
    ...planning,
    folding: foldingOf(table, planning, options.folds, planning.recipe),
    methods,
    members: methods.includes('ensemble') ? (ensemble?.columns ?? []) : [],
    backward: { forests: options.backForests, trees: options.backTrees },
  };
}

function repeatWarning(time: Column, response: Float64Array): string[] {
  const seen = new Set<number>();
  const repeats = range(response.length).filter(
    (row) => !Number.isNaN(response[row]) && seen.size === seen.add(time.values[row]).size,
  );
  if (repeats.length === 0) return [];
  return [
    `${counted(repeats.length, 'row repeats', 'rows repeat')} an earlier row's ${quote(time.name)}, first ${cellText(time, repeats[0])}. That is right for pooled stations; otherwise remove the duplicates, or add what tells them apart to --by.`,
  ];
}

export type FoldMember = { key: Group['key']; fold?: string } & ({ spec: FoldSpec } | { error: string });

export async function planFolds(
  { key, table }: Group,
  planning: StudyPlanning,
): Promise<{ members: FoldMember[]; warnings: string[] }> {
  const { roles, store, recipe, folding, methods, backward } = planning;
  const time = columnNamed(table, roles.time as string);
  const response = responseOf(table, roles);
  const folds = numberColumn('', table.rows, (row) => folding.foldOf(time.values[row])).values;
  const own = new Set(folds.filter((_, row) => !Number.isNaN(response[row])));
  if (own.size < 2) {
    const which =
      own.size === 0 ? 'no rows with a response' : `rows only in ${folding.labels[[...own][0]]}, a single year or fold`;
    return { members: [{ key, error: `It has ${which}, so nothing can be held out.` }], warnings: [] };
  }

  const columns = {
    origins: store.add(numberColumn('', table.rows, (row) => (table.origins?.[row] ?? row) + 1).values),
    times: store.add(time.values),
    members: planning.members.map((name) => store.add(columnNamed(table, name).values)),
  };
  const members: FoldMember[] = [];
  for (const fold of [...own].sort((a, b) => a - b)) {
    const learned = await learn(table, recipe, (row) => folds[row] !== fold && !Number.isNaN(response[row]));
    const made = specOrError((): FoldSpec => {
      const spec = specFor(withLearned(table, recipe, learned), response, planning, { folds, fold });
      const honest = isHonest(spec.settings) ? undefined : settingsFor(planning.honest, spec.frame.rows);
      return { kind: 'fold', ...spec, methods, backward, honest, ...columns };
    });
    members.push({ key, fold: folding.labels[fold], ...made });
  }
  const lacking = folding.labels.filter((_, fold) => !own.has(fold));
  const first = members.find((member) => 'spec' in member);
  const warnings = [
    ...(lacking.length > 0 ? [`There are no rows in ${listed(lacking)}, so the other folds are used.`] : []),
    ...repeatWarning(time, response),
    ...(first ? dataWarnings(table, response, first.spec, planning) : []),
  ];
  const group = describeKey(key);
  return { members, warnings: warnings.map((warning) => (group ? `${group}: ${warning}` : warning)) };
}
