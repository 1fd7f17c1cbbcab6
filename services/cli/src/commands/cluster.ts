import { cancel, type RunSummary, result, retry, runs } from '@forestep/library';
import { resultOptions, runsOptions } from '@forestep/library/options';
import { describeCounts } from '@forestep/runs';
import { buildRequest, type CommandSpec } from '../command.js';
import { printBlocks, printJson, table } from '../terminal.js';
import { showDocument } from '../views/document.js';

function whereIs(run: RunSummary): string {
  const { state, runs, unfit, current } = run;
  if (runs.total + unfit > 1) return describeCounts(run);
  return (
    current?.error ?? (state === 'running' && current ? `${current.stage}: ${current.done}/${current.total} fits` : '')
  );
}

export const clusterCommands: CommandSpec[] = [
  {
    name: 'runs',
    summary: "List the cluster's runs, newest first.",
    example: 'forestep runs --redis redis://127.0.0.1:7379',
    options: runsOptions,
    switches: ['json'],
    async run(call) {
      const all = await runs(buildRequest(call));
      if (call.switches.json) return printJson(all);
      const rows = all.map((run) => [
        run.id,
        run.state,
        run.created.slice(0, 16).replace('T', ' '),
        `${run.title} ${run.options}`.trim(),
        whereIs(run),
      ]);
      return printBlocks([
        all.length > 0 ? table(['Run', 'State', 'Submitted (UTC)', 'Work', 'Progress'], rows) : 'There are no runs.',
      ]);
    },
  },
  {
    name: 'result',
    arguments: '<run>',
    summary: 'Wait for a run on the cluster, and fetch its result.',
    example: 'forestep result 3fa85f645717 --out run',
    options: resultOptions,
    switches: ['json', 'quiet'],
    run: async (call) => showDocument(await result(call.words[0], buildRequest(call)), call),
  },
  {
    name: 'cancel',
    arguments: '<run>',
    summary: 'End a run on the cluster, and remove all that it stored.',
    example: 'forestep cancel 3fa85f645717',
    options: runsOptions,
    async run(call) {
      await cancel(call.words[0], buildRequest(call));
      call.reporter.say(`Run ${call.words[0]} is cancelled.`);
    },
  },
  {
    name: 'retry',
    arguments: '<run>',
    summary: 'Start the failed parts of a run again, keeping its finished fits.',
    example: 'forestep retry 3fa85f645717',
    options: runsOptions,
    async run(call) {
      await retry(call.words[0], buildRequest(call));
      call.reporter.say(`Run ${call.words[0]} is going again.`);
    },
  },
];
