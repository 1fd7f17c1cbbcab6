// The services' heartbeats and the server's state, and what is wrong with them in plain words.
import { byteSize, counted, listed } from '@forestep/core';
import * as z from 'zod';
import { explainBlock } from './replies.js';
import type { Store } from './store.js';

export const HEARTBEAT_MS = 1000;
const GONE_AFTER_MS = 5000;
/** A longer span gives steadier shares of the work, which are slower to show a new worker. */
export const LATELY_MS = 30_000;

const heartbeatSchema = z.object({
  seen: z.number(),
  role: z.enum(['scheduler', 'worker', 'selection']),
  host: z.string(),
  pid: z.number(),
  version: z.string(),
  kernel: z.number(),
  memory: z.number(),
  threads: z.number().default(0),
  fits: z.array(z.object({ run: z.string(), label: z.string() })).default([]),
  /** A worker's mean number of busy threads lately. Its fits and failures since it started follow. */
  busy: z.number().default(0),
  recorded: z.number().default(0),
  failed: z.number().default(0),
  /** Its fits of the last `LATELY_MS`. */
  lately: z.number().default(0),
  /** Why a worker takes no work. */
  problem: z.string().optional(),
});

export type Heartbeat = Omit<z.input<typeof heartbeatSchema>, 'seen'>;
export type ServiceStatus = z.output<typeof heartbeatSchema> & {
  id: string;
  silentMs: number;
  gone: boolean;
  /** True if it was alive when Redis stopped taking heartbeats, so that nobody can tell whether it still is. */
  isUnknown?: boolean;
};

export async function serviceStatuses(store: Store): Promise<ServiceStatus[]> {
  const [all, now] = await Promise.all([store.redis.hgetall(store.key('services')), store.now()]);
  return Object.keys(all)
    .sort()
    .flatMap((id) => {
      try {
        const beat = heartbeatSchema.parse(JSON.parse(all[id]));
        return { ...beat, id, silentMs: now - beat.seen, gone: now - beat.seen > GONE_AFTER_MS };
      } catch {
        // A later release may add a role.
        return [];
      }
    });
}

/**
 * Judges the services while Redis takes no writes. Only one that had fallen silent before then is known to be gone.
 * `writableAt` is the last time at which a write is known to have worked; any heartbeat proves another.
 */
export function despiteBlock(services: ServiceStatus[], writableAt: number): ServiceStatus[] {
  const blockedAt = services.reduce((latest, { seen }) => Math.max(latest, seen), writableAt);
  return services.map((service) =>
    service.gone && blockedAt - service.seen <= GONE_AFTER_MS
      ? { ...service, gone: false, isUnknown: true, fits: [], busy: 0 }
      : service,
  );
}

export function countFleetThreads(services: ServiceStatus[], kernel: number): number {
  return services.reduce(
    (threads, service) =>
      threads + (service.gone || service.problem || service.kernel !== kernel ? 0 : service.threads),
    0,
  );
}

const NOUNS = { worker: 'worker', scheduler: 'scheduler', selection: 'selection service' } as const;

export function describeBrokenWorkers(services: ServiceStatus[]): string[] {
  return services.flatMap(({ gone, host, pid, problem }) =>
    problem && !gone ? `The worker on ${host} (${pid}) takes no work, because ${problem}.` : [],
  );
}

/** Returns a sentence that names the missing services for this kernel version, if any are missing. */
export function lackingServices(services: ServiceStatus[], kernel: number): string | undefined {
  const live = services.filter(({ gone, problem }) => !gone && !problem);
  const roles = (Object.keys(NOUNS) as ServiceStatus['role'][]).filter(
    (role) => !live.some((service) => service.role === role && service.kernel === kernel),
  );
  if (roles.length === 0) return undefined;
  const lacking = `There is ${listed(roles.map((role) => `no ${NOUNS[role]}`))}`;
  const others = live.filter(({ role }) => roles.includes(role));
  const [broken] = roles.includes('worker') ? describeBrokenWorkers(services) : [];
  if (broken) return `${lacking} that works. ${broken}`;
  if (others.length === 0) return `${lacking}. Start ${listed(roles.map((role) => `"forestep ${role}"`))}.`;
  const versions = listed([...new Set(others.map((service) => String(service.kernel)))]);
  return `${lacking} of kernel version ${kernel}; ${counted(others.length, 'has', 'have')} version ${versions}. Run the same release everywhere.`;
}

export interface ServerState {
  version: string;
  usedMemory: number;
  /** The server's limit, or 0 if it has none. */
  maxMemory: number;
  policy: string;
  appendOnly: boolean;
  /** Sentences that name the settings and states that put runs at risk. */
  problems: string[];
}

/** The state is read from INFO, which hosted servers allow where they forbid CONFIG. */
export async function serverState({ redis }: Store): Promise<ServerState> {
  const text = await redis.info();
  const info = Object.fromEntries(text.split('\r\n').map((line) => line.split(':')));
  const [major, minor] = String(info.redis_version).split('.').map(Number);
  const [usedMemory, maxMemory] = [Number(info.used_memory ?? 0), Number(info.maxmemory ?? 0)];
  const policy = info.maxmemory_policy ?? 'unknown';
  const problems = [
    text === '' && "Redis does not allow INFO, so its settings cannot be checked. Add +info to the user's ACL.",
    info.maxmemory_policy &&
      policy !== 'noeviction' &&
      `Redis may evict keys (maxmemory-policy ${policy}), which destroys runs. Set it to noeviction.`,
    info.aof_enabled === '0' && 'Redis has no append-only file, so a restart loses runs. Set appendonly to yes.',
    info.aof_last_write_status === 'err' && 'Redis cannot write its append-only file. Check its disk.',
    maxMemory > 0 &&
      usedMemory > 0.9 * maxMemory &&
      `Redis uses ${byteSize(usedMemory)} of its ${byteSize(maxMemory)}. Raise maxmemory, or cancel old runs.`,
    100 * major + minor < 602 && `Redis ${info.redis_version} is too old. Use 6.2 or later.`,
  ];
  return {
    version: info.redis_version ?? 'unknown',
    usedMemory,
    maxMemory,
    policy,
    appendOnly: info.aof_enabled === '1',
    problems: problems.filter(Boolean),
  };
}

/**
 * Says why Redis takes no writes, if it does not. A write is tried, since no figure tells exactly when they are
 * refused.
 */
export async function writeBlock(store: Store): Promise<string | undefined> {
  return store.redis.set(store.key('probe'), '', 'PX', 1).then(
    () => undefined,
    (error: unknown) => explainBlock(error, store.address),
  );
}

/** Returns a sentence if somebody has paused the queue, as bull-board lets them. */
export async function queuePause(store: Store, kernel: number): Promise<string | undefined> {
  const { prefix, name } = store.queue(kernel);
  return (await store.redis.hexists(`${prefix}:${name}:meta`, 'paused'))
    ? `The queue ${name} is paused. Resume it on the dashboard's page of queues.`
    : undefined;
}
