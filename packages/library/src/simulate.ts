import { InputError, parseOptions } from '@forestep/core';
import { type Simulation, simulatedNames, simulatedRows, simulateOptions } from '@forestep/simulation';
import { csvChunks } from '@forestep/table';
import type { SimulateOptions } from './option-types.js';

function parseSimulation(request: SimulateOptions | undefined): Simulation {
  const simulation = parseOptions(simulateOptions, request);
  if (simulation.model > 0 && simulation.columns < 11) {
    throw new InputError(`--columns must be at least 11 for model ${simulation.model}, which uses X1, X6 and X11.`);
  }
  return simulation;
}

/** Simulates a table with the columns X1, X2, … and y. */
export function simulate(request?: SimulateOptions): Record<string, Float64Array> {
  const simulation = parseSimulation(request);
  const names = simulatedNames(simulation);
  const columns = names.map(() => new Float64Array(simulation.rows));
  let row = 0;
  for (const values of simulatedRows(simulation)) {
    for (const [index, column] of columns.entries()) column[row] = values[index];
    row++;
  }
  return Object.fromEntries(names.map((name, index) => [name, columns[index]]));
}

export function simulatedCsv(request: SimulateOptions): Iterable<string> {
  const simulation = parseSimulation(request);
  return csvChunks(simulatedNames(simulation), simulatedRows(simulation));
}
