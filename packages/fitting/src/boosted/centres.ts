// The tasks that write centres as pieces, and the reading of those pieces.
import { range } from '@forestep/core';
import { valuesAt } from '@forestep/forest';
import {
  blendStrands,
  extendCentre,
  type FittedCentre,
  fitCentre,
  fitStrands,
  joinFolds,
  packSlab,
  packValue,
  type Slab,
  type Strand,
  takeTurn,
  unpackValue,
} from '@forestep/model';
import type { CentreTask, ForestDesign, SlabTask, StrandTask } from '@forestep/stepwise';
import { columnValues, pieceBytes, type Supplies } from '../columns.js';
import { asBoosted, type DesignedSample, prepareSample } from './samples.js';

interface Written {
  outcome: object;
  piece: Uint8Array;
}

function readPieces<Value>(hashes: string[] | undefined, supplies: Supplies): Value[] {
  return (hashes ?? []).map((hash) => unpackValue(pieceBytes(supplies, hash)) as Value);
}

/** A piece of the search's centre has, for each of some folds, the prediction of every row. */
function readPredictions(design: ForestDesign, supplies: Supplies): Float32Array[] {
  return readPieces<Float32Array[]>(asBoosted(design).method.centre, supplies).flat();
}

export function writeSearchCentre({ forest, folds: asked }: CentreTask, supplies: Supplies): Written {
  const sample = prepareSample(forest, supplies.columns);
  const folds = range(sample.folds.count).filter((fold) => !asked || asked.includes(fold));
  const earlier = readPredictions(forest, supplies).map((own) => new Float64Array(own));
  const predictions =
    folds.length > 0 ? extendCentre(sample, folds, earlier.length > 0 ? earlier : undefined, forest) : [];
  return { outcome: {}, piece: packValue(predictions.map((own) => new Float32Array(own))) };
}

/** Returns each row's standardized centre out of fold. Without one, it is 0. */
export function readSearchCentre(
  design: ForestDesign,
  { folds, rows }: DesignedSample,
  supplies: Supplies,
): Float64Array {
  const predictions = readPredictions(design, supplies);
  if (predictions.length === 0) return new Float64Array(rows.length);
  return joinFolds(
    folds,
    predictions.map((own, fold) => valuesAt(own, folds.each[fold].heldOut)),
  );
}

export function writeSlab({ forest, columns: parts }: SlabTask, { columns }: Supplies): Written {
  const { frame, inputs } = forest;
  const sample = prepareSample(forest, columns);
  const part = (hash: string): Float64Array => columnValues(columns, parts[hash]);
  // The sample's weights were scaled to a mean of 1, and these have to agree with them.
  const factor =
    sample.weights && frame.weights && sample.weights[0] / columnValues(columns, frame.weights)[sample.rows[0]];
  const slab = packSlab(sample, {
    columns: inputs.map(({ column }) => part(column)),
    response: part(frame.response),
    folds: part(frame.folds as string),
    weights: factor ? part(frame.weights as string).map((weight) => factor * weight) : undefined,
  });
  return { outcome: {}, piece: packValue(slab) };
}

/** The piece is a list with the strand, or an empty one where there are too few blocks for this fold. */
export function writeStrand({ forest, learner, fold, turn, pieces = [] }: StrandTask, supplies: Supplies): Written {
  const sample = prepareSample(forest, supplies.columns);
  // Beside slabs, trees on the frame alone would gain nothing. The ridge regression is still needed for trends.
  const { streamedRows } = asBoosted(forest).method;
  if (turn === undefined || fold >= sample.folds.count) {
    const strands = fold < sample.folds.count ? fitStrands(sample, learner, [fold], forest, !streamedRows) : [];
    return { outcome: { isLast: true, seen: 0 }, piece: packValue(strands) };
  }
  const slabs = readPieces<Slab>(turn > 0 ? pieces.slice(0, -1) : pieces, supplies);
  const [earlier] = turn > 0 ? readPieces<Strand[]>(pieces.slice(-1), supplies)[0] : [];
  const { strand, ...outcome } = takeTurn(sample, slabs, { learner, fold, number: turn, earlier }, forest);
  return { outcome, piece: packValue([strand]) };
}

/** Returns the final model's centre: from its strands, or fitted here if it has none. */
export function findFinalCentre(design: ForestDesign, sample: DesignedSample, supplies: Supplies): FittedCentre {
  const { centre } = asBoosted(design).method;
  return centre ? blendStrands(sample, readPieces<Strand[]>(centre, supplies).flat()) : fitCentre(sample, design);
}
