// How much each column of the data did for a selection, as scikit-learn's estimators report it.
import { sum } from '@forestep/core';
import { traceSources } from '@forestep/features';
import type { Model, Result } from '@forestep/library';
import { listColumns, listGiven } from '@forestep/stepwise';

/**
 * Returns each column's share of the fall in out-of-bag risk. A step's fall is divided equally among the variables that
 * entered with it, and a variable's among its sources.
 */
export function measureImportances(result: Result, model: Model): Record<string, number> {
  const namesIn = (winner: string): string[] => listColumns(result, winner);
  const steps = result.steps
    .filter(({ accepted }) => accepted)
    .map(({ winner, pair, modelRisk, risks }) => ({
      names: (pair ?? [winner]).flatMap(namesIn),
      risk: modelRisk ?? risks[winner],
    }));
  const given = listGiven(result).flatMap(namesIn);

  const falls = new Map<string, number>();
  let before = result.baselineRisk;
  for (const { names, risk } of [{ names: given, risk: result.startRisk ?? before }, ...steps]) {
    for (const sources of names.map((name) => traceSources(model.header.inputs.features, name))) {
      const share = Math.max(0, before - risk) / names.length / sources.length;
      for (const source of sources) falls.set(source, (falls.get(source) ?? 0) + share);
    }
    before = risk;
  }
  const total = sum([...falls.values()]);
  return Object.fromEntries([...falls].map(([name, fall]) => [name, total > 0 ? fall / total : 0]));
}
