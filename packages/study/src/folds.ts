// Cuts each group into folds, and makes a run of each.
import { counted, InputError, listed, quote, range } from '@forestep/core';
import { learn, type Recipe, withLearned } from '@forestep/features';
import {
  columnNamed,
  computeResponse,
  dataWarnings,
  type Group,
  type Planning,
  readDelays,
  specFor,
  specOrError,
} from '@forestep/specs';
import { methodOf, type Settings, settingsFor, withoutFold } from '@forestep/stepwise';
import { type Column, cellText, describeKey, numberColumn, type Table } from '@forestep/table';
import type { FoldSpec } from './fold.js';
import { chooseFolds, type Folding, type Folds, findPlaces, makeFolding } from './folding.js';
import { METHODS, type Method, type MethodTraits, TRAITS } from './methods.js';
import { chosenMethods, type StudyOptions } from './options.js';

export interface StudyPlanning extends Planning {
  recipe?: Recipe;
  folds: Folds;
  folding: Folding;
  methods: Method[];
  /** The raw ensemble's columns. */
  members: string[];
  backward: FoldSpec['backward'];
  /** The settings of the methods that are honest forests. */
  honest: Settings;
  trustObservations: boolean;
}

function checkAdapting(table: Table, { roles }: Planning, methods: Method[]): void {
  if (roles.time === undefined || columnNamed(table, roles.time).type !== 'date')
    throw new InputError("--adapt needs the rows' dates. Name them with --time.");
  if (!methods.some((method) => TRAITS[method].needs === 'adapt'))
    throw new InputError('--adapt changes nothing unless --methods has adapted or decaying.');
}

function storeAdapting(
  table: Table,
  { roles, store, settings, trustObservations }: StudyPlanning,
): FoldSpec['adapting'] {
  if (roles.adapt === undefined) return undefined;
  const hashNamed = (name?: string): string | undefined =>
    name === undefined ? undefined : store.add(columnNamed(table, name).values);
  const raw = roles.minusIsVariable ? hashNamed(roles.minus) : undefined;
  const own = { delays: store.add(readDelays(table, roles.adapt)), sites: hashNamed(roles.site), raw };
  // The results of honest forests never change. A user's own loss can be found only where the fold is fitted.
  if (!methodOf(settings).adapts) return own;
  return { ...own, checks: !trustObservations, pools: roles.by.length > 0 && !settings.loss.startsWith('custom') };
}

export function prepareStudy(
  table: Table,
  planning: Planning & { recipe?: Recipe; honest: Settings },
  options: StudyOptions,
): StudyPlanning {
  const ensembles = planning.recipe?.ensembles ?? [];
  const ensemble = ensembles.find(({ name }) => name === (options.ensemble ?? name));
  if (options.ensemble && !ensemble)
    throw new InputError(`--ensemble: --members has no family named ${quote(options.ensemble)}.`);
  const isMet = {
    members: ensemble !== undefined,
    'default preset': methodOf(planning.settings).name !== 'honest',
    adapt: options.adapt !== undefined,
  };
  const findLack = (method: Method): MethodTraits['needs'] => {
    const { needs } = TRAITS[method];
    return needs && !isMet[needs] ? needs : undefined;
  };
  const usual = METHODS.filter((method) => !TRAITS[method].isSlow && !findLack(method));
  const methods = options.methods ? chosenMethods(options.methods, METHODS) : usual;
  const impossible = methods.find(findLack);
  if (impossible && findLack(impossible) === 'adapt')
    throw new InputError(`The method ${impossible} needs --adapt, to say how old an observation must be.`);
  if (impossible) {
    throw new InputError(
      findLack(impossible) === 'members'
        ? `The method ${impossible} needs --members, to name the member columns.`
        : `The method ${impossible} is the default preset's model. Under --preset ${planning.settings.preset}, use forest.`,
    );
  }
  if (options.adapt !== undefined) checkAdapting(table, planning, methods);
  else if (options.trustObservations) throw new InputError('--trust-observations needs --adapt.');
  const folds = chooseFolds(planning.roles, options.folds);
  return {
    ...planning,
    folds,
    folding: makeFolding(table, planning, folds, planning.recipe),
    methods,
    members: methods.some((method) => TRAITS[method].needs === 'members') ? (ensemble?.columns ?? []) : [],
    trustObservations: options.trustObservations,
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
    `${counted(repeats.length, 'row repeats', 'rows repeat')} an earlier row's ${quote(time.name)}, first ${cellText(time, repeats[0])}. That is right for pooled stations, which --site names; otherwise remove the duplicates, or add what tells them apart to --by.`,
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

export type PlannedFold = { key: Group['key']; fold?: string } & ({ spec: FoldSpec } | { error: string });

export async function planFolds(
  { key, table }: Group,
  planning: StudyPlanning,
): Promise<{ runs: PlannedFold[]; warnings: string[] }> {
  const { roles, store, recipe, folding, methods, backward } = planning;
  const { onlyPast } = folding;
  const response = computeResponse(table, roles);
  const places = findPlaces(table, roles, response);
  const folds = numberColumn('', table.rows, folding.deal(table, places)).values;
  const own = new Set(folds.filter((_, row) => !Number.isNaN(response[row])));
  if (own.size < 2) {
    const which =
      own.size === 0 ? 'no rows with a response' : `rows only in ${folding.labels[[...own][0]]}, a single year or fold`;
    return { runs: [{ key, error: `It has ${which}, so nothing can be held out.` }], warnings: [] };
  }

  const columns = {
    origins: store.add(numberColumn('', table.rows, (row) => (table.origins?.[row] ?? row) + 1).values),
    times: store.add(places),
    members: planning.members.map((name) => store.add(columnNamed(table, name).values)),
    adapting: storeAdapting(table, planning),
  };
  const runs: PlannedFold[] = [];
  for (const fold of [...own].sort((a, b) => a - b).slice(onlyPast ? 1 : 0)) {
    const known = withoutFold(response, folds, { fold, onlyPast });
    const learned = await learn(table, recipe, (row) => !Number.isNaN(known[row]));
    const made = specOrError((): FoldSpec => {
      const spec = specFor(withLearned(table, recipe, learned), response, planning, { folds, fold, onlyPast });
      const honest =
        methodOf(spec.settings).name === 'honest' ? undefined : settingsFor(planning.honest, spec.frame.rows);
      return { kind: 'fold', ...spec, methods, backward, honest, ...columns };
    });
    runs.push({ key, fold: folding.labels[fold], ...made });
  }
  const lacking = folding.labels.filter((_, fold) => !own.has(fold));
  const first = runs.find((run) => 'spec' in run);
  const warnings = [
    ...(lacking.length > 0 ? [`There are no rows in ${listed(lacking)}, so the other folds are used.`] : []),
    ...(roles.time === undefined || roles.site !== undefined
      ? []
      : repeatWarning(columnNamed(table, roles.time), response)),
    ...(roles.blockBy === undefined ? [] : sharedBlocksWarning(columnNamed(table, roles.blockBy), folds, response)),
    ...(first ? dataWarnings(table, response, first.spec, planning) : []),
  ];
  const group = describeKey(key);
  return { runs, warnings: warnings.map((warning) => (group ? `${group}: ${warning}` : warning)) };
}
