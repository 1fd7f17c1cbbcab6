// The tasks of honest forests.
import { assembleForest, encodeForest, fitTrees, Predictor } from '@forestep/forest';
import { weightedSample } from '@forestep/scores';
import type { ForestDesign } from '@forestep/stepwise';
import { columnValues, type Supplies } from '../columns.js';
import type { Fitter, Grown } from '../fitter.js';
import { loadTraining, toForestSettings } from '../training.js';
import { fitBytes, leafBytes } from './memory.js';
import { HonestOutOfBag } from './risk.js';

function growHonest(design: ForestDesign, { columns }: Supplies): Grown {
  const inputs = design.inputs.map(({ column }) => columnValues(columns, column));
  const training = loadTraining(design, columns);
  const { trees, outOfBag } = fitTrees(training, toForestSettings(design));
  const forest = assembleForest(trees, training, inputs);
  return {
    predictor: new Predictor(forest),
    rows: training.response.rows,
    responses: training.response.values,
    variables: training.variables,
    inputs,
    encode: () => encodeForest(forest),
    outOfBag() {
      const own = new HonestOutOfBag(design, columns, training, outOfBag);
      const scored = own.scored();
      return {
        ...own.risk(scored),
        observed: scored.observed,
        forecast(row) {
          const found = own.distribution(row);
          return found && weightedSample(found.values, found.weights);
        },
      };
    },
  };
}

export const HONEST_FITTER: Fitter = {
  grow: growHonest,
  cost: (_, { trees, frame, scoreRows = frame.rows, inputs }) =>
    1e-5 * trees * Math.min(frame.rows, scoreRows) * (inputs.length + 3),
  shortTasks: [],
  memory: (fit, final) => ({ fit: fitBytes(fit), final: fitBytes(final), model: leafBytes(final) }),
};
