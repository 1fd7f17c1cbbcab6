// Reads the data, joins observations, and adds features.
import {
  addFeatures,
  buildRecipe,
  type FeatureOptions,
  featureInputs,
  inSeason,
  readWithObservations,
  splitNamed,
} from '@forestep/features';
import { storedBatch } from '@forestep/local';
import type { Loaded } from '@forestep/specs';
import { type Data, type ReadOptions, type ReadRequest, recallRules } from '@forestep/table';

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
