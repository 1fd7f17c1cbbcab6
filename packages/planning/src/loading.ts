// Reads the data, joins observations, and adds features.
import { addFeatures, buildRecipe, type FeatureOptions, featureInputs, inSeason, splitNamed } from '@forestep/features';
import { storedBatch } from '@forestep/local';
import type { Loaded } from '@forestep/specs';
import { type Data, type ReadOptions, type ReadRequest, recallRules } from '@forestep/table';
import { openTable, type Sparing } from './opening.js';

/** `choose` names the columns that are needed besides the features' own. Without it, all are read. The
 * run in an `out` folder goes on with the rules by which it was first read. */
export async function loadTable(
  data: Data,
  options: FeatureOptions &
    ReadOptions &
    Pick<ReadRequest, 'edition' | 'hasPlainMissing'> & { target?: string; out?: string; site?: string },
  { signal, choose, sparing }: { signal?: AbortSignal; choose?: (names: string[]) => string[]; sparing?: Sparing },
): Promise<Loaded> {
  const stored = options.out === undefined ? undefined : storedBatch(options.out);
  const { table, place } = await openTable(
    data,
    {
      ...options,
      ...(stored && recallRules(stored.inputs, options.missing)),
      categories: options.site === undefined ? options.categories : [...(options.categories ?? []), options.site],
      signal,
      choose: choose && ((names) => [...choose(names), ...featureInputs(names, options)]),
    },
    sparing,
  );
  const recipe = buildRecipe(table, options);
  if (!recipe) return { table, place };
  const patterns = recipe.ensembles.map(({ name }, index) => [name, splitNamed(options.members?.[index] ?? '')[1]]);
  return {
    table: addFeatures(place ? table : inSeason(table, recipe), recipe),
    place,
    recipe,
    memberPatterns: Object.fromEntries(patterns),
  };
}
