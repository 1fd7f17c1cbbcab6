// Wakes when a round's last outcome lands, calls `advance`, and opens the next round or stores the result.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  countFleetThreads,
  dropDamagedModel,
  fetchOutcomes,
  fetchSpec,
  IDLE_MS,
  listPieces,
  Service,
  type ServiceOptions,
  serviceStatuses,
} from '@forestep/cluster';
import { type Advance, errorMessage, InputError } from '@forestep/core';
import {
  advanceWithPieces,
  columnsOfRun,
  MODEL_TASK,
  pieceOf,
  type RunSpec,
  surveyOf,
  type Task,
} from '@forestep/runs';
import { Counter } from 'prom-client';
import { isCrowded, planOpening, type Room } from './rounds.js';

const LEASE_MS = 5000;
const RECOUNT_MS = 1000;
/** Taking more runs at once saves round trips, and leaves fewer to other copies of the service. */
const AT_ONCE = 16;
/** While the threads have work in hand, runs that come due are left to gather for this long. */
const GATHER_MS = 20;

type Leased = [jobs: number, ready: number, due: number, ...runs: [run: string, round: string, isBarred: number][]];

type Decision = { spec: RunSpec; next: Advance<Task, unknown>; model?: string } | { error: string; isOfData?: boolean };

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
  if (!spec) return { error: 'Its spec is gone from Redis. Run the command that submitted it again.' };
  try {
    const next = advanceWithPieces(spec, outcomes, (hash) => pieces.has(hash));
    return { spec, next, model: pieceOf(outcomes.get(MODEL_TASK)) };
  } catch (error) {
    return { error: errorMessage(error), isOfData: error instanceof InputError && surveyOf(spec) !== undefined };
  }
}

/** Each write happens only if the round is still the one that was `seen`, so copies of the service cannot clash. */
async function advanceRun(service: Service, run: string, seen: string, room: Room): Promise<void> {
  const { store, log } = service;
  const decision = await decide(service, run);
  if ('error' in decision) {
    const reason = decision.isOfData ? decision.error : `The run cannot advance. ${decision.error}`;
    if (await store.script('failRun', [run, seen, reason])) log.error({ run, reason }, 'run failed');
    return;
  }
  const { spec, next, model = '' } = decision;
  if ('result' in next) {
    // Among many runs this would double what Redis sends. There it is the client that finds the damage.
    if (model && (room.isBarred || !isCrowded(room))) await dropDamagedModel(store, run, model);
    const needsNoColumn = Number(columnsOfRun(spec).length === 0);
    if (await store.script('finishRun', [run, seen, JSON.stringify(next.result), model, needsNoColumn]))
      log.info({ run }, 'run done');
    return;
  }
  const { round, tasks } = next;
  const { pending, cost, stride } = planOpening(spec, next, room);
  const counts = [round.tasks.length, round.tasks.length - tasks.length];
  const leader = round.leader ? JSON.stringify(round.leader) : '';
  if (
    await store.script('openRound', [run, seen, randomUUID(), round.title, ...counts, cost, stride, leader, ...pending])
  )
    log.info({ run, step: round.title, fits: tasks.length }, 'round opened');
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
    const leased = await service.store.script<Leased | null>('leaseDueRuns', [LEASE_MS, AT_ONCE]);
    if (!leased) return IDLE_MS;
    const [jobs, ready, due, ...runs] = leased;
    const threads = Math.max(1, await countThreads());
    const room = { kernel: service.store.kernel, threads, jobs, ready, due };
    await Promise.all(
      runs.map(([run, seen, isBarred]) => advanceRun(service, run, seen, { ...room, isBarred: isBarred === 1 })),
    );
    advances.inc(runs.length);
    if (jobs > 2 * threads && runs.length < AT_ONCE) await sleep(GATHER_MS);
    return 0;
  }
  await service.run(() => service.loop(step, { wakes: true }));
}
