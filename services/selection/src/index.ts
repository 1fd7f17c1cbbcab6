// Wakes when a round's last outcome lands, calls `advance`, and opens the next round or stores the result.
import { randomUUID } from 'node:crypto';
import {
  countFleetThreads,
  fetchOutcomes,
  fetchSpec,
  IDLE_MS,
  listPieces,
  Service,
  type ServiceOptions,
  serviceStatuses,
} from '@forestep/cluster';
import { type Advance, errorMessage, InputError, mean, sum } from '@forestep/core';
import { advanceWithPieces, bundleTasks, estimateCost, MODEL_TASK, pieceOf, type Task } from '@forestep/runs';
import { hashContent } from '@forestep/specs';
import { Counter } from 'prom-client';

const LEASE_MS = 5000;
const RECOUNT_MS = 1000;

type Decision = (Advance<Task, unknown> & { model?: string }) | { error: string };

/** Bad stored data ends the run. Trouble with Redis is thrown, and the run comes due again. */
async function decide({ store }: Service, run: string): Promise<Decision> {
  const stored = await Promise.all([fetchSpec(store, run), fetchOutcomes(store, run), listPieces(store, run)]).catch(
    (error: unknown) => {
      if (error instanceof InputError) return error;
      throw error;
    },
  );
  if (stored instanceof InputError) return { error: stored.withFlags };
  const [spec, outcomes, pieces] = stored;
  if (!spec) return { error: 'Its spec is gone from Redis.' };
  try {
    return {
      ...advanceWithPieces(spec, outcomes, (hash) => pieces.has(hash)),
      model: pieceOf(outcomes.get(MODEL_TASK)),
    };
  } catch (error) {
    return { error: errorMessage(error) };
  }
}

/** Each write happens only if the round is still the one that was `seen`, so copies of the service cannot clash. */
async function advanceRun(service: Service, run: string, seen: string, idle: number): Promise<void> {
  const { store, log } = service;
  const next = await decide(service, run);
  if ('error' in next) {
    const reason = `The run cannot advance. ${next.error}`;
    if (await store.script('failRun', [run, seen, reason])) log.error({ run, reason }, 'run failed');
  } else if ('result' in next) {
    if (await store.script('finishRun', [run, seen, JSON.stringify(next.result), next.model ?? '']))
      log.info({ run }, 'run done');
  } else {
    const { round, tasks } = next;
    const bundles = bundleTasks(tasks, idle);
    const cost = Math.max(1e-3, sum(tasks.map(estimateCost)) / bundles.length);
    // A run's share of the workers is in inverse proportion to its round's size: small runs pass, and none starves.
    const stride = cost * mean(tasks.map(estimateCost)) * round.tasks.length;
    // With the kernel version in a bundle's key, the late report of an earlier version's worker cannot count.
    const pending = bundles.flatMap((own) => [
      hashContent(JSON.stringify([store.kernel, ...own.map(({ id }) => id)])).slice(0, 20),
      JSON.stringify({ step: round.title, tasks: own }),
    ]);
    const counts = [round.tasks.length, round.tasks.length - tasks.length];
    if (await store.script('openRound', [run, seen, randomUUID(), round.title, ...counts, cost, stride, ...pending])) {
      log.info({ run, step: round.title, fits: tasks.length }, 'round opened');
    }
  }
}

export async function runSelection(options: ServiceOptions, stopping: AbortSignal): Promise<void> {
  const service = new Service('selection', options, stopping);
  const advances = new Counter({
    name: 'forestep_advances_total',
    help: 'Calls of advance.',
    registers: [service.registry],
  });
  let fleet = { threads: 0, countedAt: 0 };
  async function countThreads(): Promise<number> {
    if (Date.now() - fleet.countedAt > RECOUNT_MS)
      fleet = {
        threads: countFleetThreads(await serviceStatuses(service.store), service.store.kernel),
        countedAt: Date.now(),
      };
    return fleet.threads;
  }
  async function step(): Promise<number> {
    const due = await service.store.script<[run: string, round: string, jobs: number] | null>('leaseDueRun', [
      LEASE_MS,
    ]);
    if (!due) return IDLE_MS;
    const [run, seen, jobs] = due;
    await advanceRun(service, run, seen, (await countThreads()) - jobs);
    advances.inc();
    return 0;
  }
  await service.run(() => service.loop(step, { wakes: true }));
}
