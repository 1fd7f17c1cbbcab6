// Fitting a model on given variables, without selecting.
import { counted, distinct, evenLevels, InputError, listed, quote } from '@forestep/core';
import { loadModel } from '@forestep/daily/models';
import { checkMembers, expectColumns, membersIn, recallReading } from '@forestep/daily/reading';
import { matchGroups } from '@forestep/daily/routes';
import { execute, type Planned } from '@forestep/execution/execute';
import type { Listeners } from '@forestep/execution/listeners';
import type { FittedGroups, FittedResult } from '@forestep/execution/outputs';
import { isOwnFolder } from '@forestep/execution/replacing';
import { addFeatures, inSeason } from '@forestep/features';
import { openTable } from '@forestep/planning/opening';
import { loadData, planSelection } from '@forestep/planning/planning';
import {
  checkUpdate,
  findPooledVariables,
  findUsualVariables,
  hashModel,
  keepResponse,
  listOwnVariables,
  updateModel,
} from '@forestep/planning/update';
import { listVariables, type Model, withSampledRows } from '@forestep/runs';
import { assignRoles, hashContent, type Loaded, neededNames, type PlanOptions } from '@forestep/specs';
import type { Settings } from '@forestep/stepwise';
import { type Data, describeKey, findColumn, type GroupKey, knownNames } from '@forestep/table';
import type { FitOptions } from './option-types.js';
import { fitOptions } from './options.js';
import { parseRequest, writeCommand } from './request.js';

type Header = Model['header'];

/** Returns a saved model's options. Another `preset` brings its own forests, and keeps what is asked of them. */
function recallForestOptions({ settings }: Header, given: FitOptions): Record<string, unknown> {
  if (!settings) return {};
  const own = settings as unknown as Settings;
  const { preset, trees, finalTrees, nodeSize, sampleFraction, mtry, loss, quantiles, splitQuantiles, seed } = own;
  const areDeciles = quantiles.join() === evenLevels(9).join();
  const asked = {
    ...{ loss, seed, sampleFraction, mtry },
    quantiles: (loss === 'crps' || loss.startsWith('custom')) && !areDeciles ? quantiles : undefined,
  };
  if ((given.preset ?? preset) !== preset) return asked;
  return {
    ...{ ...asked, preset, trees, finalTrees, nodeSize, splitQuantiles },
    maxSample: own.maxSample ?? 'all',
    scoreRows: own.scoreRows ?? 'all',
  };
}

/** Returns what `--like` stands for. */
function recallOptions(header: Header, given: FitOptions): Record<string, unknown> {
  const { target, minus, inputs, settings = {} } = header;
  const { bounds } = settings as Partial<Settings>;
  const forest = recallForestOptions(header, given);
  if (String(forest.loss).startsWith('custom') && given.loss === undefined)
    throw new InputError(
      '--like: the model was made with a loss function, which it cannot store. Give the loss again.',
    );
  return {
    ...{ target, minus, by: inputs.by, missing: inputs.missing, spread: inputs.spread },
    time: settings.time ?? inputs.features?.time,
    site: settings.site,
    fallback: settings.fallback,
    blockBy: settings.blockBy,
    weights: settings.weights,
    bounds: typeof bounds === 'object' ? [bounds.lower, bounds.upper] : bounds,
    ...forest,
    ...(given.loss !== undefined && { quantiles: undefined, splitQuantiles: undefined }),
    ...(given.trees !== undefined && { finalTrees: undefined }),
  };
}

/** Reads the data as the model's were read, with its features. An ensemble has the members that the data have. */
async function loadLike(
  header: Header,
  data: Data,
  options: PlanOptions,
  { signal, onNotice }: Listeners,
): Promise<Loaded> {
  const expected = expectColumns(header, [options.target]);
  const { features, memberPatterns } = header.inputs;
  function choose(names: string[]): string[] {
    const members = features?.ensembles.flatMap((own) => membersIn(header, names, own)) ?? [];
    return [...neededNames(names, options), ...knownNames(names, expected.names), ...members];
  }
  const request = { ...options, ...recallReading(header, options), signal, expected, choose };
  const sparing = { by: 'place', options: { ...options, angles: features?.angles }, onNotice } as const;
  const { table: read, place } = await openTable(data, request, sparing);
  if (!features) return { table: read, place };
  const table = { ...read, warnings: [...read.warnings, ...checkMembers(header, read, features)] };
  const ensembles = features.ensembles.map((own) => ({ ...own, columns: membersIn(header, table.names, own).sort() }));
  const recipe = { ...features, ensembles };
  return { table: addFeatures(place ? table : inSeason(table, recipe), recipe), place, recipe, memberPatterns };
}

const FEATURE_OPTIONS = [
  'members',
  'thresholds',
  'harmonics',
  'calendar',
  'angles',
  'field',
  'components',
  'season',
] as const;

async function planLike(
  data: Data,
  request: FitOptions,
  model: Model,
  update?: boolean,
): Promise<Omit<Planned, 'where'>> {
  const { header } = model;
  const clash = [...FEATURE_OPTIONS, 'by' as const].find((name) => request[name] !== undefined);
  if (clash)
    throw new InputError(`--like takes the features and groups from the model, so --${clash} cannot be given.`);
  const recalled = recallOptions(header, request);
  if (update) {
    checkUpdate(header, parseRequest(fitOptions, request).given);
    // Whether the pooled model is refitted depends on the data. Bounds that were found are now a rule for the new rows.
    recalled.fallback = undefined;
    recalled.bounds ??= header.bounds && [header.bounds.lower, header.bounds.upper];
  }
  const { options, listeners, given } = parseRequest(fitOptions, request, recalled);
  const variables = listVariables(header);
  const start = options.variables ?? distinct((update ? listOwnVariables(header) : variables).flat());
  const whole = { ...options, target: options.target as string, start, candidates: [] };
  const labels = whole.target === header.target ? header.labels : undefined;
  const loaded = { ...(await loadLike(header, data, whole, listeners)), labels };
  const pooled = update && !loaded.place ? findPooledVariables(header, loaded.table) : undefined;
  const asked = pooled
    ? { ...whole, fallback: true, start: options.variables ?? distinct([...start, ...pooled]) }
    : whole;
  const assigned = { ...assignRoles(loaded, asked, '--like'), mayBeEmpty: true };
  const prepared = update ? keepResponse(assigned, header) : assigned;
  const findGroup = matchGroups(header);
  const usual = update ? findUsualVariables(header) : undefined;
  const found = new Set<number | undefined>();
  const added: string[] = [];
  function chooseVariables(key: GroupKey): string[] {
    const group = findGroup(Object.values(key));
    found.add(group);
    if (options.variables) return prepared.roles.start;
    const names = group === undefined ? usual : variables[group];
    if (!names)
      throw new InputError('The model has no variables for this group. Select them first, or add it with --update.');
    if (group === undefined) added.push(describeKey(key));
    const own = names.map((name) => findColumn(loaded.table, name, '--like').name);
    return prepared.roles.start.filter(
      (name) => own.includes(name) || (prepared.roles.minusIsVariable && name === prepared.roles.minus),
    );
  }
  const like = typeof request.like === 'string' ? request.like : 'MODEL';
  const planned = await planSelection(prepared, writeCommand('fit', data, { ...given, like }), chooseVariables);
  const plan = withSampledRows(planned, prepared.store);
  const { batch } = plan;
  const absent = header.groups.filter((_, group) => !found.has(group)).map(({ key }) => describeKey(key));
  if (!update) {
    if (absent.length > 0)
      batch.warnings.push(`The data have no rows for ${listed(absent, 5)}, so the new model lacks that.`);
    return { plan, listeners };
  }
  if (added.length > 0) {
    batch.warnings.push(
      `The model had nothing for ${listed(added, 5)}, which gets the variables that most groups have: ${listed(usual ?? []) || 'none'}. --variables names others.`,
    );
  }
  if (header.settings?.fallback && !pooled) {
    batch.warnings.push(
      'The pooled model stays as it is. An update refits it only if the data have all of its groups and variables.',
    );
  }
  listeners.onNotice?.(`${counted(absent.length, 'group stays as it is', 'groups stay as they are')}.`, 'info');
  batch.updates = hashModel(header);
  batch.work = hashContent(`${batch.work} ${batch.updates}`);
  return { plan, listeners, complete: (fitted) => updateModel(model, fitted) };
}

async function planGiven(data: Data, request: FitOptions): Promise<Omit<Planned, 'where'>> {
  const { options, listeners, given } = parseRequest(fitOptions, request);
  const { target, variables } = options;
  if (target === undefined || variables === undefined)
    throw new InputError(
      `${target === undefined ? '--target' : '--variables'} is required, unless --like names a model.`,
    );
  const whole = { ...options, target, start: variables, candidates: [] };
  const loaded = await loadData(data, whole, listeners, 'place');
  const prepared = assignRoles(loaded, whole, '--variables');
  const unusable = prepared.table.columns.find(
    ({ name, type }) => prepared.roles.start.includes(name) && (type === 'date' || type === 'text'),
  );
  if (unusable)
    throw new InputError(
      `--variables: column ${quote(unusable.name)} cannot be a variable, since it holds ${unusable.type === 'date' ? 'dates' : 'free text'}.`,
    );
  const plan = await planSelection(prepared, writeCommand('fit', data, given));
  return { plan: withSampledRows(plan, prepared.store), listeners };
}

export async function plannedFit(data: Data, request: FitOptions): Promise<Planned> {
  const { options: where } = parseRequest(fitOptions, request);
  if (where.update && where.like === undefined)
    throw new InputError('--update needs --like, which names the model to update.');
  if (where.like === undefined) return { ...(await planGiven(data, request)), where };
  const model = await loadModel(where.like);
  const replaces = isOwnFolder(where.like, where.out) ? hashModel(model.header) : undefined;
  return { ...(await planLike(data, request, model, where.update)), where, replaces };
}

/** Fits a model on the given `variables`, without selecting. */
export function fit(
  data: Data,
  options: FitOptions & { by?: undefined; like?: undefined; config?: undefined },
): Promise<FittedResult>;
/** Fits a model on the given `variables` for each group of `by`. */
export function fit(data: Data, options: FitOptions & { by: string | readonly string[] }): Promise<FittedGroups>;
/** Fits a model, perhaps `like` a saved one. It may or may not have groups, so look at the result's `kind`. */
export function fit(data: Data, options: FitOptions): Promise<FittedResult | FittedGroups>;
export async function fit(data: Data, request: FitOptions): Promise<unknown> {
  return execute(await plannedFit(data, request));
}
