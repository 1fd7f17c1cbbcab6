import { setImmediate as nextTurn } from 'node:timers/promises';
import { counted, difference, extent, quote, rounded } from '@forestep/core';
import { withLearned } from '@forestep/features';
import type { Forecaster } from '@forestep/model';
import { type Column, cellText, csvLine, type Data, findColumns, takeRows } from '@forestep/table';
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

/** One group's model, and its rows in rising order. */
interface Route {
  predictor: Forecaster;
  rows: number[];
  inputs: Float64Array[];
  /** How many of the rows have been predicted. */
  done: number;
}

interface Predicting {
  names: string[];
  rows: number;
  kept: Column[];
  warnings: string[];
  /** Consecutive stretches of rows, each with a number for every name. */
  stretches: AsyncGenerator<Float64Array>;
}

/** With groups, each stretch loads every forest again, so it has to be long. */
const STRETCH = { single: 4096, grouped: 65_536 };

function probabilityAbove(support: Float64Array, weights: Float64Array, threshold: number): number {
  let probability = 0;
  for (let bin = support.length - 1; bin >= 0 && support[bin] > threshold; bin--) probability += weights[bin];
  return Math.min(1, rounded(probability, 10));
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
    return [{ predictor: forecaster, rows, inputs, done: 0 }];
  });
  const names = [...levels.map((level) => `q${rounded(level, 10)}`), ...above.map((threshold) => `above${threshold}`)];

  function fill(numbers: Float64Array, first: number, route: Route): void {
    const start = route.done;
    while (route.rows[route.done] < first + numbers.length / names.length) route.done++;
    const rows = route.rows.slice(start, route.done);
    const inputs = route.inputs.map((values) => values.subarray(start, route.done));
    const quantiles = route.predictor.quantiles(inputs, rows.length, levels);
    for (const [index, row] of rows.entries()) {
      for (let level = 0; level < levels.length; level++) {
        const quantile = quantiles[index * levels.length + level];
        numbers[(row - first) * names.length + level] = offsets ? difference(quantile, -offsets[row]) : quantile;
      }
    }
    if (above.length === 0) return;
    route.predictor.eachDistribution(inputs, rows.length, (index, values, weights) => {
      const row = rows[index];
      const thresholds = above.map((threshold) => (offsets ? difference(threshold, offsets[row]) : threshold));
      const probabilities = thresholds.map((threshold) => probabilityAbove(values, weights, threshold));
      numbers.set(probabilities, (row - first) * names.length + levels.length);
    });
  }

  async function* stretches(): AsyncGenerator<Float64Array> {
    const length = routes.length > 1 ? STRETCH.grouped : STRETCH.single;
    for (let first = 0; first < table.rows; first += length) {
      const numbers = new Float64Array(Math.min(length, table.rows - first) * names.length).fill(Number.NaN);
      for (const route of routes) {
        await nextTurn();
        listeners.signal?.throwIfAborted();
        fill(numbers, first, route);
      }
      yield numbers;
    }
  }

  const kept = findColumns(table, keep, '--keep');
  for (const warning of warnings) listeners.onNotice?.(warning, 'warning');
  return { names, rows: table.rows, kept, warnings: [...warnings], stretches: stretches() };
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
