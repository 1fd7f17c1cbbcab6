// A frame is the rows that a forest learns from, with their blocks.
import { extent, mean, Random } from '@forestep/core';
import { type Response, rankResponse, sequence, valuesAt } from '@forestep/forest';
import { type ForestDesign, type Frame, withoutFold } from '@forestep/stepwise';
import { type TimeBlocks, timeBlocks } from './blocks.js';
import { type Columns, cached, columnValues } from './columns.js';

/** Where trees draw a capped sample, weights are gathered in about this many bins, which fit the fastest cache. */
const CAPPED_BINS = 4000;

/** Returns the frame's response, without that of the held-out fold. Nothing downstream can see those values. */
export function trainingResponse({ response, heldOut, among }: Frame, columns: Columns): Float64Array {
  const [all, known] = [
    columnValues(columns, response),
    among === undefined ? undefined : columnValues(columns, among),
  ];
  const values = known ? all.map((value, row) => (Number.isNaN(known[row]) ? Number.NaN : value)) : all;
  return heldOut ? withoutFold(values, columnValues(columns, heldOut.folds), heldOut) : values;
}

function buildBlocks({ blocks }: Frame, rows: Uint32Array, columns: Columns): TimeBlocks | undefined {
  if (!blocks) return undefined;
  const times = columnValues(columns, blocks.times);
  return timeBlocks(valuesAt(times, rows), blocks.length);
}

/** A block keeps its span of time, in which thinned rows have fewer distinct times. */
function keepSpan(frame: Frame, rows: Uint32Array, columns: Columns): Frame {
  const { blocks } = frame;
  if (!frame.thinned || !blocks || blocks.length === 1) return frame;
  const times = columnValues(columns, blocks.times);
  const share = new Set(valuesAt(times, rows)).size / new Set(times).size;
  return { ...frame, blocks: { ...blocks, length: Math.ceil(blocks.length * share) } };
}

/** Blanks a random half of the rows, or of the blocks. */
function halved({ frame, seed }: ForestDesign, values: Float64Array, columns: Columns): Float64Array {
  const used = sequence(values.length).filter((row) => !Number.isNaN(values[row]));
  const { starts, rows } = buildBlocks(frame, used, columns) ?? {
    starts: sequence(used.length + 1),
    rows: sequence(used.length),
  };
  const units = new Random(seed, 'half', frame.half ?? 0).shuffle(sequence(starts.length - 1));
  const kept = values.slice();
  for (const unit of units.subarray(0, units.length >> 1)) {
    for (let at = starts[unit]; at < starts[unit + 1]; at++) kept[used[rows[at]]] = Number.NaN;
  }
  return kept;
}

/** Blanks rows at random, until no more than the frame's count are left. */
function thinned({ frame, seed }: ForestDesign, values: Float64Array): Float64Array {
  const used = sequence(values.length).filter((row) => !Number.isNaN(values[row]));
  const kept = new Float64Array(values.length).fill(Number.NaN);
  for (const row of new Random(seed, 'thinning').shuffle(used).subarray(0, frame.rows)) kept[row] = values[row];
  return kept;
}

/**
 * Returns the rows' weights at a mean of 1, or none if they are all equal. They are rounded to single precision, so
 * that the scale of the weights cannot change a result.
 */
function scaleWeights(column: Float64Array, rows: Uint32Array): Float64Array | undefined {
  const weights = valuesAt(column, rows);
  const { min, max } = extent(weights);
  const unit = mean(weights.map((weight) => weight / max));
  return min === max ? undefined : weights.map((weight) => Math.max(1e-30, Math.fround(weight / max / unit)));
}

/** `key` names the rows, for whatever else is cached about them. */
export function prepareRows(
  design: ForestDesign,
  columns: Columns,
): { key: unknown[]; response: Response; blocks?: TimeBlocks; weights?: Float64Array } {
  const { frame } = design;
  const key = [
    frame.response,
    frame.heldOut,
    frame.among,
    frame.half !== undefined && [frame.half, frame.blocks, design.seed],
    frame.thinned && [frame.rows, design.seed],
  ];
  const bins = design.maxSample && CAPPED_BINS;
  const response = cached([key, 'response', bins], () => {
    const all = trainingResponse(frame, columns);
    const values = frame.half === undefined ? all : halved(design, all, columns);
    return rankResponse(frame.thinned ? thinned(design, values) : values, bins);
  });
  const blocks =
    frame.blocks &&
    cached(
      [key, frame.blocks],
      () => buildBlocks(keepSpan(frame, response.rows, columns), response.rows, columns) as TimeBlocks,
    );
  const weights =
    frame.weights === undefined
      ? undefined
      : cached([key, 'weights', frame.weights], () => ({
          own: scaleWeights(columnValues(columns, frame.weights as string), response.rows),
        })).own;
  return { key, response, blocks, weights };
}
