// Reads the data, joins observations, and adds features.
import { InputError } from '@forestep/core';
import {
  addFeatures,
  buildRecipe,
  type FeatureOptions,
  featureInputs,
  inSeason,
  joinObservations,
  type Recipe,
  splitNamed,
} from '@forestep/features';
import { storedBatch } from '@forestep/local';
import type { Price } from '@forestep/specs';
import type { Labels } from '@forestep/stepwise';
import {
  checkDeclarations,
  type Data,
  knownNames,
  listDeclarations,
  type ReadOptions,
  type ReadRequest,
  readTable,
  recallRules,
  type Table,
  withTimeFromParts,
} from '@forestep/table';

export type JoinOptions = Pick<FeatureOptions, 'observations' | 'on'>;

export interface Loaded {
  table: Table;
  recipe?: Recipe;
  /** The pattern that named each ensemble's members, where one did. */
  memberPatterns?: Record<string, string>;
  prices?: Price[];
  /** The labels of a model whose target this table has to follow. */
  labels?: Labels;
}

/** With `observations`, both files are read whole, since any column may be a key. */
export async function readWithObservations(data: Data, request: ReadRequest & JoinOptions): Promise<Table> {
  const { observations, on, missing, dateOrder, signal, expected, numbers, categories, dates } = request;
  if (on && !observations) throw new InputError('--on needs --observations.');
  if (!observations) return withTimeFromParts(await readTable(data, request), request.time);
  // The two files may be laid out differently, and each may lack a column that a type option names.
  const { readAs, angles, calendar, site, edition, hasPlainMissing } = request;
  const cells = { missing, readAs, angles, calendar, site, dateOrder, edition, hasPlainMissing };
  const shared = { ...cells, signal, expected, numbers, categories, dates, typesAreOptional: true };
  const table = await readTable(data, { ...request, ...shared, choose: undefined });
  const observed = await readTable(observations, shared);
  const names = [...table.names, ...observed.names];
  if (!expected)
    checkDeclarations(listDeclarations(request, names), { source: `${table.source} with its observations`, names });
  const joined = withTimeFromParts(joinObservations(table, observed, on), request.time);
  const unknown = [...(numbers ?? []), ...(categories ?? []), ...(dates ?? [])].find(
    (name) => knownNames(joined.names, [name]).length === 0,
  );
  if (unknown) throw new InputError(`Neither file has a column "${unknown}".`);
  return joined;
}

/** `choose` names the columns that are needed besides the features' own. Without it, all are read. The
 * run in an `out` folder goes on with the rules by which it was first read. */
export async function loadTable(
  data: Data,
  options: FeatureOptions &
    ReadOptions &
    Pick<ReadRequest, 'edition' | 'hasPlainMissing'> & { target?: string; out?: string; site?: string },
  { signal, choose }: { signal?: AbortSignal; choose?: (names: string[]) => string[] },
): Promise<Loaded> {
  const stored = options.out === undefined ? undefined : storedBatch(options.out);
  const table = await readWithObservations(data, {
    ...options,
    ...(stored && recallRules(stored.inputs, options.missing)),
    categories: options.site === undefined ? options.categories : [...(options.categories ?? []), options.site],
    signal,
    choose: choose && ((names) => [...choose(names), ...featureInputs(names, options)]),
  });
  const recipe = buildRecipe(table, options);
  if (!recipe) return { table };
  const patterns = recipe.ensembles.map(({ name }, index) => [name, splitNamed(options.members?.[index] ?? '')[1]]);
  return { table: addFeatures(inSeason(table, recipe), recipe), recipe, memberPatterns: Object.fromEntries(patterns) };
}
