import { InputError, quote } from '@forestep/core';
import { announceWarnings, runOnThreads } from '@forestep/execution/execute';
import { learn, withLearned } from '@forestep/features';
import { checkCapacity } from '@forestep/planning/capacity';
import { describeWork, loadData } from '@forestep/planning/planning';
import { buildPlan, soleResult } from '@forestep/runs';
import { assignRoles, buildSelectionSpec, type PlanOptions } from '@forestep/specs';
import type { Data } from '@forestep/table';
import type { RiskOptions } from './option-types.js';
import { riskOptions } from './options.js';
import { parseRequest, writeCommand } from './request.js';

/** What `risk` returns. */
export interface RiskResult {
  /** The out-of-bag loss, in the target's units. Lower is better. */
  risk: number;
  /** How many rows were out of bag in some tree, and so count in the risk. */
  scoredRows: number;
  /** What became of the table's rows. */
  rows: {
    /** How many rows had all that is needed. */
    used: number;
    /** How many lacked the response, the time or the block, or had no weight. */
    dropped: number;
  };
  /** What may make the risk less trustworthy. */
  warnings: string[];
}

/**
 * Returns one honest forest's out-of-bag risk: the number that `select` finds for the same set under `honest` or
 * `paper`.
 */
export async function risk(data: Data, request: RiskOptions): Promise<RiskResult> {
  const { options, listeners, given } = parseRequest(riskOptions, request);
  const preset = options.preset === 'paper' ? 'paper' : 'honest';
  const whole = { ...options, preset, start: options.variables, candidates: [] } satisfies PlanOptions;
  const prepared = assignRoles(await loadData(data, whole, listeners), whole, '--variables');
  const spec = buildSelectionSpec(
    withLearned(prepared.table, prepared.recipe, await learn(prepared.table, prepared.recipe)),
    prepared,
  );
  const unusable = spec.about.setAside.find(({ reason }) => reason !== 'constant' && reason !== 'empty');
  if (unusable)
    throw new InputError(`--variables: column ${quote(unusable.name)} cannot be a variable (${unusable.reason}).`);
  const plan = buildPlan([{ key: {}, spec: { kind: 'risk', ...spec } }], prepared.store, {
    kind: 'risk',
    ...describeWork(prepared),
    command: writeCommand('risk', data, given),
    warnings: prepared.warnings,
  });
  if ((options.threads ?? 1) > 1)
    listeners.onNotice?.('A risk is one forest, which grows on one thread. More threads do not speed it up.', 'info');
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
