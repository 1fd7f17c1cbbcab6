import { InputError, quote } from '@forestep/core';
import { learn, withLearned } from '@forestep/features';
import { selectionSpecOf } from '@forestep/plan';
import { soleResult } from '@forestep/runs';
import type { Data } from '@forestep/table';
import { checkCapacity } from './capacity.js';
import { announceWarnings, runOnThreads } from './execute.js';
import { type RiskOptions, riskOptions } from './options.js';
import { assignRoles, describeWork, loadData, type PlanOptions, planOf } from './planning.js';
import { commandOf, parseRequest } from './request.js';

export interface RiskResult {
  risk: number;
  /** How many rows were out of bag in some tree, and so count in the risk. */
  scoredRows: number;
  rows: { used: number; dropped: number };
  warnings: string[];
}

/** One honest forest's out-of-bag risk: the number that `select` finds for the same set under `honest` or `paper`. */
export async function risk(data: Data, request: RiskOptions): Promise<RiskResult> {
  const { options, listeners, given } = parseRequest(riskOptions, request);
  const preset = options.preset === 'paper' ? 'paper' : 'honest';
  const whole = { ...options, preset, start: options.variables, candidates: [] } satisfies PlanOptions;
  const prepared = assignRoles(await loadData(data, whole, listeners.signal), whole, '--variables');
  const spec = selectionSpecOf(
    withLearned(prepared.table, prepared.recipe, await learn(prepared.table, prepared.recipe)),
    prepared,
  );
  const unusable = spec.about.setAside.find(({ reason }) => reason !== 'constant' && reason !== 'empty');
  if (unusable)
    throw new InputError(`--variables: column ${quote(unusable.name)} cannot be a variable (${unusable.reason}).`);
  const plan = planOf([{ key: {}, spec: { kind: 'risk', ...spec } }], prepared.store, {
    kind: 'risk',
    ...describeWork(prepared),
    command: commandOf('risk', data, given),
    warnings: prepared.warnings,
  });
  checkCapacity(plan, 1);
  announceWarnings(plan, listeners);
  const endings = await runOnThreads(plan, { threads: 1 }, listeners);
  const found = soleResult(endings) as { risk: number; rows: number };
  return {
    risk: found.risk,
    scoredRows: found.rows,
    rows: spec.about.rows,
    warnings: [...prepared.warnings, ...spec.about.warnings],
  };
}
