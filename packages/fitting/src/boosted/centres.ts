// The tasks that write the final centre as pieces, and the reading of those pieces.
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
  unpackValue,
} from '@forestep/model';
import type { ForestDesign, SlabTask, StrandTask } from '@forestep/stepwise';
import { columnValues, pieceBytes, type Supplies } from '../columns.js';
import { asBoosted, type DesignedSample, prepareSample } from './samples.js';

interface Written {
  outcome: object;
  piece: Uint8Array;
}

function readPieces<Value>(hashes: string[] | undefined, supplies: Supplies): Value[] {
  return (hashes ?? []).map((hash) => unpackValue(pieceBytes(supplies, hash)) as Value);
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
