// Forecasting new rows.
import { InputError, sum } from '@forestep/core';
import { collectAnswers } from '@forestep/daily/answering';
import { loadModel, type ModelSource } from '@forestep/daily/models';
import type { Started } from '@forestep/daily/predicting';
import { startInParts, writeCsv, writeParquet } from '@forestep/daily/streaming';
import { streamAtomically } from '@forestep/local/files';
import type { Data } from '@forestep/table';
import type { PredictOptions } from './option-types.js';
import { predictOptions } from './options.js';
import { parseRequest } from './request.js';

/** Forecasts, with a place in every column for each row of the data. With the option `out` they are in that file, and not here. */
export interface Prediction {
  /** How many rows the data have. */
  rows: number;
  /** `q0.1` … `q0.9`, and what else was asked for, such as `above25` or `mean`; or the chance of each label. NaN where a row cannot be predicted. */
  columns: Record<string, Float64Array>;
  /** The `keep` columns, as they were written. */
  kept: Record<string, string[]>;
  /** With the option `status`: each row's `ok`, or what is doubtful about it. */
  status?: string[];
  /** What the model was not trained for, such as gaps or values far out of range. */
  warnings: string[];
}

/** Yields the parts of the data, and counts their rows and warnings in `told`. */
async function* start(
  source: ModelSource,
  data: Data,
  request: PredictOptions | undefined,
  told: Pick<Prediction, 'rows' | 'warnings'> = { rows: 0, warnings: [] },
): AsyncGenerator<Started> {
  const { options, listeners, given } = parseRequest(predictOptions, request);
  for await (const part of startInParts(await loadModel(source), data, { options, given, signal: listeners.signal })) {
    for (const warning of part.warnings) listeners.onNotice?.(warning, 'warning');
    told.rows += part.answering.rows;
    told.warnings.push(...part.warnings);
    yield part;
  }
}

function joinNumbers(parts: Float64Array[]): Float64Array {
  if (parts.length === 1) return parts[0];
  const joined = new Float64Array(sum(parts.map(({ length }) => length)));
  parts.reduce((first, part) => {
    joined.set(part, first);
    return first + part.length;
  }, 0);
  return joined;
}

function joinColumns<Cells>(parts: Record<string, Cells>[], join: (own: Cells[]) => Cells): Record<string, Cells> {
  return Object.fromEntries(Object.keys(parts[0]).map((name) => [name, join(parts.map((part) => part[name]))]));
}

/** Forecasts on the target's scale, one for each row of the data. */
export async function predict(model: ModelSource, data: Data, options?: PredictOptions): Promise<Prediction> {
  const { out } = parseRequest(predictOptions, options).options;
  const told: Pick<Prediction, 'rows' | 'warnings'> = { rows: 0, warnings: [] };
  const parts = start(model, data, options, told);
  if (out !== undefined) {
    await streamAtomically(out, /\.(parquet|parq|pq)$/i.test(out) ? writeParquet(parts) : writeCsv(parts));
    return { ...told, columns: {}, kept: {} };
  }
  const all: Pick<Prediction, 'columns' | 'kept' | 'status'>[] = [];
  for await (const { routes, answering, kept, status } of parts)
    all.push({ columns: await collectAnswers(routes, answering), kept, status });
  return {
    ...told,
    columns: joinColumns(
      all.map(({ columns }) => columns),
      joinNumbers,
    ),
    kept: joinColumns(
      all.map(({ kept }) => kept),
      (own) => own.flat(),
    ),
    ...(all[0].status && { status: all.flatMap(({ status = [] }) => status) }),
  };
}

/** The same as CSV, written as it is computed. */
export async function* predictCsv(model: ModelSource, data: Data, options?: PredictOptions): AsyncGenerator<string> {
  if (options?.out !== undefined) throw new InputError('--out is for `predict`, which writes the file itself.');
  yield* writeCsv(start(model, data, options));
}
