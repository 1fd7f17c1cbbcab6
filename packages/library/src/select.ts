import { type Estimate, estimatePlan } from '@forestep/execution/estimate';
import { detach, execute, type Planned } from '@forestep/execution/execute';
import type { FittedGroups, FittedResult } from '@forestep/execution/outputs';
import { loadData, planSelection } from '@forestep/planning/planning';
import { withSampledRows } from '@forestep/runs';
import { assignRoles } from '@forestep/specs';
import type { Data } from '@forestep/table';
import type { SelectOptions } from './option-types.js';
import { selectOptions } from './options.js';
import { parseRequest, writeCommand } from './request.js';

/** With `acceptsFewRows`, a table that is too small to select from gets a model without variables, and a warning. */
export async function plannedSelection(data: Data, request: SelectOptions, acceptsFewRows = false): Promise<Planned> {
  const started = performance.now();
  const { options, listeners, given } = parseRequest(selectOptions, request);
  const loaded = await loadData(data, options, listeners, 'place');
  const [prepared, command] = [
    { ...assignRoles(loaded, options), acceptsFewRows },
    writeCommand('select', data, given),
  ];
  const plan = withSampledRows(await planSelection(prepared, command), prepared.store);
  const withPreset: Planned['withPreset'] = (preset) =>
    planSelection(assignRoles(loaded, { ...options, preset }, undefined, prepared.store), command);
  const planningSeconds = (performance.now() - started) / 1000;
  return { plan, planningSeconds, withPreset, where: options, listeners };
}

/** Selects the variables that predict the `target`, and fits a model on them. */
export function select(
  data: Data,
  options: SelectOptions & { by?: undefined; config?: undefined },
): Promise<FittedResult>;
/** Selects variables, and fits a model on them, for each group of `by`. */
export function select(data: Data, options: SelectOptions & { by: string | readonly string[] }): Promise<FittedGroups>;
/** Selects variables. These options may or may not hold `by`, so look at the result's `kind`. */
export function select(data: Data, options: SelectOptions): Promise<FittedResult | FittedGroups>;
export async function select(data: Data, request: SelectOptions): Promise<unknown> {
  return execute(await plannedSelection(data, request));
}

/** Submits a selection to the cluster, and returns the id that `result` takes. */
export async function submit(data: Data, request: SelectOptions): Promise<string> {
  return detach(await plannedSelection(data, request));
}

/** Estimates what a selection would cost on this machine, from a few short fits. */
export async function estimate(data: Data, request: SelectOptions): Promise<Estimate> {
  return estimatePlan(await plannedSelection(data, request));
}
