import { estimatePlan } from '@forestep/execution/estimate';
import { detach, execute, type Planned } from '@forestep/execution/execute';
import type { Call, CommandSpec } from './command.js';
import { print, printBlocks, printJson } from './terminal.js';
import { showDocument } from './views/document.js';
import { estimateView } from './views/estimate.js';

/** Every command that makes a plan has these switches. */
export const PLAN_SWITCHES: CommandSpec['switches'] = ['detach', 'dryRun', 'json', 'quiet'];

export async function runPlan(planned: Planned, call: Call): Promise<unknown> {
  if (call.switches.dryRun) {
    const estimate = await estimatePlan(planned);
    return call.switches.json ? printJson(estimate) : printBlocks(estimateView(estimate));
  }
  if (!call.switches.detach) return showDocument(await execute(planned), call);
  const id = await detach(planned);
  return call.switches.json ? printJson({ id }) : print(`${id}\n`);
}
