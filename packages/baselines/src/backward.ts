// backMSE follows Gregorutti, Michel and Saint-Pierre. It drops the least important variable until none is left, and
// takes the set with the lowest out-of-bag mean squared error.
import { mean, option, type Procedure, range, sum, wholeNumber } from '@forestep/core';
import {
  type Candidate,
  designHonestForest,
  forestDesignSchema,
  listVariables,
  type SelectionSpec,
  taskFields,
} from '@forestep/stepwise';
import * as z from 'zod';

export const backwardOptions = z.object({
  backForests: option(wholeNumber(1, 1000).default(20), 'N', 'regression forests in each step of backmse'),
  backTrees: option(wholeNumber(10, 100_000).default(2000), 'N', 'trees in each of those forests'),
});

export const backwardSchema = z.object({ forests: z.number().int().positive(), trees: z.number().int().positive() });
export const regressionTaskSchema = z.object({
  ...taskFields,
  kind: z.literal('regression'),
  forest: forestDesignSchema,
});
const outcomeSchema = z.object({ mse: z.number(), importances: z.array(z.number()) });

export type RegressionTask = z.output<typeof regressionTaskSchema>;

export function* selectBackward(
  spec: SelectionSpec,
  { forests, trees }: z.output<typeof backwardSchema>,
): Procedure<RegressionTask, Candidate[]> {
  let remaining = spec.candidates;
  let best = { kept: spec.start, mse: Number.POSITIVE_INFINITY };
  for (;;) {
    const kept = [...spec.start, ...remaining];
    if (kept.length === 0) break;
    const variables = listVariables(kept);
    const design = {
      ...designHonestForest(spec, kept),
      trees,
      nodeSize: 5,
      mtry: Math.max(1, Math.floor(variables.length / 3)),
    };
    const tasks = range(forests).map((forest): RegressionTask => {
      const id = `regression forest ${forest + 1} on ${variables.length} variables`;
      return { kind: 'regression', id, label: id, forest: { ...design, stream: id } };
    });
    const outcomes = yield { title: `backMSE, ${variables.length} left`, tasks };
    const fits = tasks.map(({ id }) => outcomeSchema.parse(outcomes.get(id)));
    const mse = mean(fits.map((fit) => fit.mse));
    if (mse <= best.mse) best = { kept, mse };
    if (remaining.length === 0) break;

    const importances = remaining.map((candidate) =>
      sum(candidate.variables.flatMap((variable) => fits.map((fit) => fit.importances[variables.indexOf(variable)]))),
    );
    remaining = remaining.toSpliced(
      importances.reduce((least, value, index) => (value < importances[least] ? index : least), 0),
      1,
    );
  }
  return best.kept;
}
