// Reads new rows as a model's training rows were read, and adds the features that they do not bring
// themselves.

import { counted, extent, InputError, listed, quote } from '@forestep/core';
import {
  addFeatures,
  type Ensemble,
  findMembers,
  isInSeason,
  type JoinOptions,
  listRawColumns,
  type Recipe,
  readWithObservations,
  recipeFor,
  type Season,
} from '@forestep/features';
import { listLevels, listVariables, type Model } from '@forestep/runs';
import { encodeLabels } from '@forestep/specs';
import {
  type Data,
  type Expectation,
  findCatalogue,
  knownNames,
  matchCells,
  type Reading,
  type ReadOptions,
  type ReadRequest,
  readSample,
  recallRules,
  type Table,
} from '@forestep/table';
import { alignNewRows, forecastsDirections } from './directions.js';
import { matchGroups } from './routes.js';

type Header = Model['header'];

export interface Wanted {
  /** The columns to read besides those that the model needs, and the columns to copy as written. */
  also: string[];
  copied?: string[];
  isStretch?: boolean;
  /** Of Parquet files that have more rows, only so many random ones are read. */
  mostRows?: number;
  signal?: AbortSignal;
}

function listNeeded({ groups, inputs, minus }: Header): string[] {
  const variables = listVariables({ groups }).flat();
  return [...new Set([...variables, ...inputs.by, ...(minus === undefined ? [] : [minus])])];
}

/** A model of format 1 knows only its variables' levels and typical values, and the keys of its groups. */
function inferReading({ groups, inputs }: Header): Reading {
  const variables = groups.flatMap((group) => group.variables);
  const own = [...new Set(variables.map(({ name }) => name))].map((name): Reading['columns'][number] => {
    const all = variables.filter((variable) => variable.name === name);
    if (all[0].levels.length > 0) return { name, type: 'category' };
    const { min, max } = extent(all.flatMap(({ grid }) => grid));
    return { name, type: 'number', range: min <= max ? [min, max] : undefined };
  });
  const codes = inputs.by.filter((name) => {
    const keys = new Set(groups.map(({ key }) => key[name]));
    const numbers = [...keys].map(Number);
    return numbers.every(Number.isFinite) && (new Set(numbers).size < keys.size || !numbers.every((n) => n < 2 ** 53));
  });
  return { columns: [...own, ...codes.map((name) => ({ name, type: 'category' as const }))] };
}

export function expectColumns(header: Header, also: string[] = []): Expectation {
  const { features, reading = inferReading(header) } = header.inputs;
  const raw = [...(features?.time ? [features.time] : []), ...listRawColumns(features), ...(features?.vectors ?? [])];
  let match: ReturnType<typeof matchCells> | undefined;
  function isLevel(cell: string): boolean {
    match ??= matchCells([...header.groups.flatMap(({ key }) => Object.values(key)), ...listLevels(header)]);
    return match(cell) !== undefined;
  }
  return { ...reading, isLevel, names: [...new Set([...listNeeded(header), ...also, ...raw])] };
}

/** Returns what a model remembers of the options and rules by which its data were read. */
export function recallReading({ inputs }: Header, given: ReadRequest): ReadRequest {
  return {
    spread: given.spread ?? inputs.spread,
    time: given.time ?? inputs.features?.time,
    angles: inputs.features?.angles,
    calendar: inputs.features?.calendar !== undefined,
    ...recallRules(inputs, given.missing),
  };
}

/** Returns an ensemble's members in a file with these names. There may be more or fewer than in training. */
export function membersIn({ inputs }: Header, names: string[], ensemble: Ensemble): string[] {
  return findMembers(names, ensemble, inputs.memberPatterns?.[ensemble.name]);
}

/** Refuses an ensemble without members, and warns of one that has another size than in training. */
export function checkMembers(header: Header, { names, source }: Table, { ensembles }: Recipe): string[] {
  return ensembles.flatMap((ensemble) => {
    const [now, before] = [membersIn(header, names, ensemble).length, ensemble.columns.length];
    if (now === 0)
      throw new InputError(
        `The model cannot be used: ${source} has no member of ${quote(ensemble.name)}, such as ${listed(ensemble.columns.slice(0, 2).map(quote))}.`,
      );
    return now === before
      ? []
      : `The ensemble ${quote(ensemble.name)} has ${counted(now, 'member')}, where training had ${before}.`;
  });
}

function seasonWarning({ columns }: Table, { season, time }: Recipe): string[] {
  const times = season && columns.find(({ name, type }) => name === time && type === 'date');
  const outside = times?.values.filter((own) => !Number.isNaN(own) && !isInSeason(own, season as Season)).length;
  return outside ? [`${counted(outside, 'row lies', 'rows lie')} outside the season that the model learned from.`] : [];
}

/** `recipe` is the part of the model's recipe that had to be applied. */
export async function readNewRows(
  { header }: Model,
  data: Data,
  options: ReadOptions & JoinOptions & { time?: string },
  { also, copied = [], signal, isStretch, mostRows }: Wanted,
): Promise<{ table: Table; recipe?: Recipe }> {
  const { features, missing } = header.inputs;
  const needed = listNeeded(header);
  const recipeGiven = (names: string[]): Recipe | undefined =>
    features &&
    recipeFor(
      features,
      [...needed, ...also, ...copied].filter((name) => knownNames(names, [name]).length === 0),
      names,
    );
  function choose(names: string[]): string[] {
    const recipe = recipeGiven(names);
    const members = recipe?.ensembles.flatMap((ensemble) => membersIn(header, names, ensemble)) ?? [];
    const time = features?.time ? [features.time] : [];
    const raw = [...listRawColumns(recipe), ...(recipe?.vectors ?? [])];
    return [...knownNames(names, [...needed, ...also, ...raw, ...time]), ...members];
  }
  const request: ReadRequest & JoinOptions = {
    ...options,
    signal,
    isStretch,
    missing: options.missing ?? missing,
    ...recallReading(header, options),
    expected: expectColumns(header, [...also, ...copied]),
    choose,
    copy: (names) => knownNames(names, copied),
  };
  const isWhole = mostRows === undefined || request.observations || request.spread;
  const catalogue = isWhole ? undefined : await findCatalogue(data, request);
  const read = await (catalogue && mostRows && catalogue.rows > mostRows
    ? readSample(catalogue, { rows: mostRows, seed: 1 }, (own) => readWithObservations(own, request))
    : readWithObservations(data, request));
  const isObserved = also.includes(header.target) && knownNames(read.names, [header.target]).length > 0;
  const table = header.labels && isObserved ? encodeLabels(read, header.target, header.labels) : read;
  const recipe = recipeGiven(table.names);
  if (!recipe) return { table };
  const warnings = [...table.warnings, ...checkMembers(header, table, recipe), ...seasonWarning(table, recipe)];
  const findOwn = (ensemble: Ensemble): string[] => membersIn(header, table.names, ensemble);
  const featured = addFeatures({ ...table, warnings }, recipe, findOwn);
  if (!forecastsDirections(header)) return { table: featured, recipe };
  const members = features?.ensembles.filter(({ isAngle }) => isAngle).flatMap(findOwn) ?? [];
  return { table: alignNewRows(header, featured, members, matchGroups(header)), recipe };
}
