import type { GroupedResult, Model } from '@forestep/runs';
import type { Result } from '@forestep/stepwise';
import type { Data } from '@forestep/table';
import { type Estimate, estimatePlan } from './estimate.js';
import { detach, execute, type Planned } from './execute.js';
import { hadOtherMeaning, planAsFormat1 } from './format1.js';
import { type SelectOptions, selectOptions } from './options.js';
import { planSelection, prepare, withSampledRows } from './planning.js';
import { commandOf, parseRequest } from './request.js';

export async function plannedSelection(data: Data, request: SelectOptions): Promise<Planned> {
  const started = performance.now();
  const { options, listeners, given } = parseRequest(selectOptions, request);
  const prepared = await prepare(data, options, listeners.signal);
  const plan = await planSelection(prepared, commandOf('select', data, given));
  const format1 = hadOtherMeaning(options) ? planAsFormat1(plan, () => prepared.honest) : undefined;
  const sampled = withSampledRows(plan, prepared.store);
  return { plan: sampled, planningSeconds: (performance.now() - started) / 1000, format1, where: options, listeners };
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
