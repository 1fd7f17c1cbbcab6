// Reads the data, joins observations, and adds features.
import { InputError } from '@forestep/core';
import {
  addFeatures,
  type FeatureOptions,
  featureInputs,
  inSeason,
  joinObservations,
  type Recipe,
  recipeOf,
} from '@forestep/features';
import { type Data, knownNames, type ReadOptions, readTable, type Table } from '@forestep/table';

type Options = FeatureOptions & ReadOptions & { target?: string };

async function readJoined(data: Data, path: string, options: Options, signal?: AbortSignal): Promise<Table> {
  // The two files may be laid out differently, and each may lack a column that a type option names.
  const shared = { missing: options.missing, dateOrder: options.dateOrder, signal, typesAreOptional: true };
  const { numbers, categories, dates } = options;
  const table = await readTable(data, { ...options, ...shared });
  const joined = joinObservations(table, await readTable(path, { ...shared, numbers, categories, dates }), options.on);
  const unknown = [...(numbers ?? []), ...(categories ?? []), ...(dates ?? [])].find(
    (name) => knownNames(joined.names, [name]).length === 0,
  );
  if (unknown) throw new InputError(`Neither file has a column "${unknown}".`);
  return joined;
}

/** `choose` names the columns that are needed besides the features' own. Without it, all are read. */
export async function loadTable(
  data: Data,
  options: Options,
  { signal, choose }: { signal?: AbortSignal; choose?: (names: string[]) => string[] },
): Promise<{ table: Table; recipe?: Recipe }> {
  if (options.on && !options.observations) throw new InputError('--on needs --observations.');
  const table = options.observations
    ? await readJoined(data, options.observations, options, signal)
    : await readTable(data, {
        ...options,
        signal,
        choose: choose && ((names) => [...choose(names), ...featureInputs(names, options)]),
      });
  const recipe = recipeOf(table, options);
  return { table: recipe ? addFeatures(inSeason(table, recipe), recipe) : table, recipe };
}
