import type { GroupedResult, Model, Plan } from '@forestep/runs';
import type { Result } from '@forestep/stepwise';
import type { Data } from '@forestep/table';
import { type Estimate, estimatePlan } from './estimate.js';
import { detach, execute, type Planned } from './execute.js';
import { hadOtherMeaning, relabelAsFormat1 } from './format1.js';
import { type SelectOptions, selectOptions } from './options.js';
import { assignRoles, loadData, type Prepared, planSelection, withSampledRows } from './planning.js';
import { commandOf, parseRequest } from './request.js';

export async function plannedSelection(data: Data, request: SelectOptions): Promise<Planned> {
  const started = performance.now();
  const { options, listeners, given } = parseRequest(selectOptions, request);
  const loaded = await loadData(data, options, listeners.signal);
  const [prepared, command] = [assignRoles(loaded, options), commandOf('select', data, given)];
  const plan = withSampledRows(await planSelection(prepared, command), prepared.store);
  const asHonest = (): Prepared => assignRoles(loaded, { ...options, preset: 'honest' }, undefined, prepared.store);
  const format1 = async (): Promise<Plan> => relabelAsFormat1(await planSelection(asHonest(), command));
  const planningSeconds = (performance.now() - started) / 1000;
  return { plan, planningSeconds, format1: hadOtherMeaning(options) ? format1 : undefined, where: options, listeners };
}

type Fitted<Document> = Document & { readonly model: Model };

/** Selects variables. With `by`, it does so for each group. The result's `model` is ready for `predict`. */
export function select(data: Data, options: SelectOptions & { by?: undefined }): Promise<Fitted<Result>>;
export function select(
  data: Data,
  options: SelectOptions & { by: string | readonly string[] },
): Promise<Fitted<GroupedResult>>;
export function select(data: Data, options: SelectOptions): Promise<Fitted<Result | GroupedResult>>;
export async function select(data: Data, request: SelectOptions): Promise<unknown> {
  return execute(await plannedSelection(data, request));
}

/** Submits a selection to the cluster, and returns the id that `result` takes. */
export async function submit(data: Data, request: SelectOptions): Promise<string> {
  return detach(await plannedSelection(data, request));
}

/** What a selection would cost on this machine, from short trial fits. */
export async function estimate(data: Data, request: SelectOptions): Promise<Estimate> {
  return estimatePlan(await plannedSelection(data, request));
}
