// The tasks that write the final centre as pieces, and the reading of those pieces.

import { valuesAt } from '@forestep/forest';
import {
  blendStrands,
  type FittedCentre,
  fitCentre,
  fitStrands,
  packSlab,
  packValue,
  type Slab,
  type Strand,
  takeTurn,
} from '@forestep/model';
import type { ForestDesign, SlabTask, StrandTask } from '@forestep/stepwise';
import { columnValues, readPieces, type Supplies, type Written } from '../columns.js';
import { batchColumns, drawShare, type ReadSlab } from '../slabs.js';
import { asBoosted, type DesignedSample, prepareSample } from './samples.js';

export async function writeSlab(
  { forest, slab, share }: SlabTask,
  { columns }: Supplies,
  read: ReadSlab,
): Promise<Written> {
  const { frame, inputs } = forest;
  const sample = prepareSample(forest, columns);
  const [response, folds, weights] = await read(
    [frame.response, frame.folds, frame.weights].filter((hash) => hash !== undefined),
  );
  const rows = drawShare(response, forest.seed, slab, share);
  const drawn: Float64Array[] = [];
  for (const batch of batchColumns(inputs.map(({ column }) => column)))
    for (const values of await read(batch)) drawn.push(valuesAt(values, rows));
  // The sample's weights were scaled to a mean of 1, and these have to agree with them.
  const factor =
    sample.weights && frame.weights && sample.weights[0] / columnValues(columns, frame.weights)[sample.rows[0]];
  const packed = packSlab(sample, {
    columns: drawn,
    response: valuesAt(response, rows),
    folds: valuesAt(folds, rows),
    weights: factor ? valuesAt(weights, rows).map((weight) => factor * weight) : undefined,
  });
  return { outcome: {}, piece: packValue(packed) };
}

/** The piece is a list with the strand, or an empty one where there are too few blocks for this fold. */
export function writeStrand({ forest, learner, fold, turn, pieces = [] }: StrandTask, supplies: Supplies): Written {
  const sample = prepareSample(forest, supplies.columns);
  // Beside slabs, trees on the frame alone would gain nothing. The ridge regression is still needed for trends.
  const { streamedRows, tableRows } = asBoosted(forest).method;
  if (turn === undefined || fold >= sample.folds.count) {
    const strands = fold < sample.folds.count ? fitStrands(sample, learner, [fold], forest, !streamedRows) : [];
    return { outcome: { isLast: true }, piece: packValue(strands) };
  }
  const slabs = readPieces<Slab>(turn > 0 ? pieces.slice(0, -1) : pieces, supplies);
  const [earlier] = turn > 0 ? readPieces<Strand[]>(pieces.slice(-1), supplies)[0] : [];
  const { strand, ...outcome } = takeTurn(
    sample,
    slabs,
    { learner, fold, number: turn, earlier },
    { ...forest, tableRows },
  );
  return { outcome, piece: packValue([strand]) };
}

/** Returns the final model's centre: from its strands, or fitted here if it has none. */
export function findFinalCentre(design: ForestDesign, sample: DesignedSample, supplies: Supplies): FittedCentre {
  const { centre } = asBoosted(design).method;
  return centre ? blendStrands(sample, readPieces<Strand[]>(centre, supplies).flat()) : fitCentre(sample, design);
}
