// How much each column of the data did for a selection, as scikit-learn's estimators report it.
import { sum } from '@forestep/core';
import { listRawColumns, recipeFor } from '@forestep/features';
import type { Model, Result } from '@forestep/library';

/** Returns the columns that a variable is computed from, or else the variable itself. */
export function traceSources({ header: { inputs } }: Model, variable: string): string[] {
  const recipe = inputs.features && recipeFor(inputs.features, [variable]);
  const raw = listRawColumns(recipe);
  if (raw.length > 0) return raw;
  if (recipe?.vectors?.length) return recipe.vectors;
  return recipe?.time && (recipe.harmonics || recipe.calendar) ? [recipe.time] : [variable];
}

/**
 * Returns each column's share of the fall in out-of-bag risk. A step's fall is divided equally among the variables that
 * entered with it, and a variable's among its sources.
 */
export function measureImportances(result: Result, model: Model): Record<string, number> {
  const used = result.forest.variables.map(({ name }) => name);
  const namesIn = (winner: string): string[] =>
    used.includes(winner) ? [winner] : used.filter((name) => `+${winner}+`.includes(`+${name}+`));
  const steps = result.steps
    .filter(({ accepted }) => accepted)
    .map(({ winner, pair, modelRisk, risks }) => ({
      names: (pair ?? [winner]).flatMap(namesIn),
      risk: modelRisk ?? risks[winner],
    }));
  const given = used.filter((name) => !steps.some(({ names }) => names.includes(name)));

  const falls = new Map<string, number>();
  let before = result.baselineRisk;
  for (const { names, risk } of [{ names: given, risk: result.startRisk ?? before }, ...steps]) {
    for (const sources of names.map((name) => traceSources(model, name))) {
      const share = Math.max(0, before - risk) / names.length / sources.length;
      for (const source of sources) falls.set(source, (falls.get(source) ?? 0) + share);
    }
    before = risk;
  }
  const total = sum([...falls.values()]);
  return Object.fromEntries([...falls].map(([name, fall]) => [name, total > 0 ? fall / total : 0]));
}
