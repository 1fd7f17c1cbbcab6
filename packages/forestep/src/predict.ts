import { counted, extent, quote, rounded } from '@forestep/core';
import { withLearned } from '@forestep/features';
import { type Column, cellText, csvLine, type Data, findColumns, takeRows } from '@forestep/table';
import { answerInOrder, type Route } from './answering.js';
import { threadsOf } from './execute.js';
import { farValueWarnings, forestInputs, numberInput, readInputs, routeRows } from './inputs.js';
import { loadModel, type ModelSource, openGroup } from './models.js';
import { type PredictOptions, predictOptions } from './options.js';
import { parseRequest } from './request.js';

export interface Prediction {
  rows: number;
  /** `q0.1` … `q0.9`, then one such as `above25` for each threshold. NaN where a row cannot be predicted. */
  columns: Record<string, Float64Array>;
  /** The `keep` columns, as text. */
  kept: Record<string, string[]>;
  warnings: string[];
}

interface Predicting {
  names: string[];
  rows: number;
  kept: Column[];
  warnings: string[];
  /** Consecutive stretches of rows, each with a number for every name. */
  stretches: AsyncGenerator<Float64Array>;
}

async function startPredicting(
  source: ModelSource,
  data: Data,
  request: PredictOptions | undefined,
): Promise<Predicting> {
  const { options, listeners } = parseRequest(predictOptions, request);
  const { quantiles: levels, above = [], keep = [] } = options;
  const model = await loadModel(source);
  const { table, recipe } = await readInputs(model, data, { ...options, signal: listeners.signal }, keep);
  const warnings = new Set([...table.warnings, ...table.columns.flatMap((column) => column.warnings)]);
  const { minus, groups } = model.header;
  const offsets = minus === undefined ? undefined : numberInput(table, minus);
  const blank = offsets ? table.rows - extent(offsets).count : 0;
  if (blank > 0) warnings.add(`${quote(minus ?? '')} is missing in ${counted(blank, 'row')}, left blank.`);

  const routes = routeRows(model, table, warnings).flatMap((all, group): Route[] => {
    if (all.length === 0 && groups.length > 1) return [];
    const rows = all.filter((row) => !Number.isNaN(offsets?.[row]));
    const { forecaster, scales } = openGroup(model, group);
    const own = withLearned(rows.length < table.rows ? takeRows(table, rows) : table, recipe, groups[group].learned);
    const { variables } = groups[group];
    const inputs = forestInputs(own, variables, warnings);
    for (const warning of scales ? farValueWarnings(variables, inputs, scales) : []) warnings.add(warning);
    const ownOffsets = offsets && Float64Array.from(rows, (row) => offsets[row]);
    return [{ forecaster, encoded: model.forests[group], places: rows, inputs, offsets: ownOffsets }];
  });
  const names = [...levels.map((level) => `q${rounded(level, 10)}`), ...above.map((threshold) => `above${threshold}`)];

  const stretches = answerInOrder(routes, {
    rows: table.rows,
    width: names.length,
    questions: { levels, above },
    threads: threadsOf(options),
    signal: listeners.signal,
  });
  const kept = findColumns(table, keep, '--keep');
  for (const warning of warnings) listeners.onNotice?.(warning, 'warning');
  return { names, rows: table.rows, kept, warnings: [...warnings], stretches };
}

/** Quantiles on the target's scale, one for each row of the data. */
export async function predict(model: ModelSource, data: Data, options?: PredictOptions): Promise<Prediction> {
  const { names, rows, kept, warnings, stretches } = await startPredicting(model, data, options);
  const columns = names.map(() => new Float64Array(rows));
  let cell = 0;
  for await (const numbers of stretches) {
    for (const value of numbers) columns[cell % names.length][Math.floor(cell++ / names.length)] = value;
  }
  return {
    rows,
    columns: Object.fromEntries(names.map((name, index) => [name, columns[index]])),
    kept: Object.fromEntries(
      kept.map((column) => [column.name, Array.from(column.values, (_, row) => cellText(column, row))]),
    ),
    warnings,
  };
}

/** The same as CSV, written as it is computed. */
export async function* predictCsv(model: ModelSource, data: Data, options?: PredictOptions): AsyncGenerator<string> {
  const { names, kept, stretches } = await startPredicting(model, data, options);
  yield csvLine([...kept.map(({ name }) => name), ...names]);
  let row = 0;
  for await (const numbers of stretches) {
    let chunk = '';
    for (let cell = 0; cell < numbers.length; cell += names.length, row++) {
      const line = csvLine([
        ...kept.map((column) => cellText(column, row)),
        ...numbers.subarray(cell, cell + names.length),
      ]);
      // Readers skip an empty line, which would shift every later row.
      chunk += line === '\n' ? '""\n' : line;
    }
    yield chunk;
  }
}
