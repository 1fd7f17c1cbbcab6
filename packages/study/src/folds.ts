// Cuts each group into folds, and makes a run of each.
import { counted, InputError, listed, quote, range } from '@forestep/core';
import { learn, type Recipe, withLearned } from '@forestep/features';
import { columnNamed, dataWarnings, type Group, type Planning, responseOf, specFor, specOrError } from '@forestep/plan';
import { isHonest, type Settings, settingsFor, withoutFold } from '@forestep/stepwise';
import { type Column, cellText, describeKey, numberColumn, type Table } from '@forestep/table';
import type { FoldSpec } from './fold.js';
import { type Folding, makeFolding } from './folding.js';
import { chosenMethods, METHODS, type Method, type StudyOptions } from './options.js';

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
    folding: makeFolding(table, planning.roles, options.folds, planning.recipe),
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

function sharedBlocksWarning({ name, values }: Column, folds: Float64Array, response: Float64Array): string[] {
  const first = new Map<number, number>();
  const isShared = range(response.length).some((row) => {
    if (Number.isNaN(response[row])) return false;
    if (!first.has(values[row])) first.set(values[row], folds[row]);
    return first.get(values[row]) !== folds[row];
  });
  if (!isShared) return [];
  return [
    `The same ${quote(name)} is in both the training and the held-out rows, so the scores do not hold for a new one. --folds blocks leaves each out whole.`,
  ];
}

export type FoldMember = { key: Group['key']; fold?: string } & ({ spec: FoldSpec } | { error: string });

export async function planFolds(
  { key, table }: Group,
  planning: StudyPlanning,
): Promise<{ members: FoldMember[]; warnings: string[] }> {
  const { roles, store, recipe, folding, methods, backward } = planning;
  const { onlyPast } = folding;
  // Without times, the blocks put the rows in order.
  const time = columnNamed(table, roles.time ?? (roles.blockBy as string));
  const response = responseOf(table, roles);
  const folds = numberColumn('', table.rows, (row) => folding.foldAt(table, row)).values;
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
  for (const fold of [...own].sort((a, b) => a - b).slice(onlyPast ? 1 : 0)) {
    const known = withoutFold(response, folds, { fold, onlyPast });
    const learned = await learn(table, recipe, (row) => !Number.isNaN(known[row]));
    const made = specOrError((): FoldSpec => {
      const spec = specFor(withLearned(table, recipe, learned), response, planning, { folds, fold, onlyPast });
      const honest = isHonest(spec.settings) ? undefined : settingsFor(planning.honest, spec.frame.rows);
      return { kind: 'fold', ...spec, methods, backward, honest, ...columns };
    });
    members.push({ key, fold: folding.labels[fold], ...made });
  }
  const lacking = folding.labels.filter((_, fold) => !own.has(fold));
  const first = members.find((member) => 'spec' in member);
  const warnings = [
    ...(lacking.length > 0 ? [`There are no rows in ${listed(lacking)}, so the other folds are used.`] : []),
    ...(roles.time === undefined ? [] : repeatWarning(time, response)),
    ...(roles.blockBy === undefined ? [] : sharedBlocksWarning(columnNamed(table, roles.blockBy), folds, response)),
    ...(first ? dataWarnings(table, response, first.spec, planning) : []),
  ];
  const group = describeKey(key);
  return { members, warnings: warnings.map((warning) => (group ? `${group}: ${warning}` : warning)) };
}
