// Runs a whole cluster on one machine. Each part is a process in a group of its own, so that Ctrl-C reaches
// only this one, which stops the services before Redis.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { serviceStatuses, withStore } from '@forestep/cluster/client';
import { findRedisUrl } from '@forestep/cluster/options';
import { toFlag } from '@forestep/core';
import { DASHBOARD_PORT } from '@forestep/dashboard/options';
import { readToken } from '@forestep/dashboard/token';
import { lockFolder } from '@forestep/local';
import { printBlocks } from '../terminal.js';
import type { UpOptions } from './options.js';
import { choosePort } from './ports.js';
import { findRedis, startRedis } from './redis.js';
import { Supervised } from './supervised.js';

function startService(name: string, options: Record<string, unknown>, url: string): Supervised {
  const flags = Object.entries(options).flatMap(([option, value]) =>
    value === undefined ? [] : [toFlag(option), String(value)],
  );
  // In the environment, the URL's password does not show in the list of processes.
  const env = { ...process.env, FORESTEP_REDIS_URL: url };
  return new Supervised(name, () =>
    fork(process.argv[1], [name, ...flags], { env, detached: true, stdio: ['ignore', 'ignore', 'inherit', 'ipc'] }),
  );
}

async function serve(options: UpOptions, url: string, about: string[], stopping: AbortSignal): Promise<void> {
  const { prefix, drain, threads, allowRead, keepHours } = options;
  const common = { prefix, drain, logLevel: 'warn' };
  const port = await choosePort('--port', options.port, DASHBOARD_PORT);
  const services: Supervised[] = [];
  try {
    await withStore({ redis: url, prefix }, async (store) => {
      services.push(
        startService('scheduler', { ...common, keepHours }, url),
        startService('selection', common, url),
        startService('worker', { ...common, threads, allowRead }, url),
      );
      const dashboard = startService('dashboard', { prefix, port }, url);
      const listening = Promise.race([once(dashboard.current, 'message'), once(dashboard.current, 'exit')]);
      const beating = [...services];
      services.push(dashboard);
      const pids = async (): Promise<number[]> =>
        (await serviceStatuses(store)).flatMap(({ pid, gone }) => (gone ? [] : pid));
      for (
        let live = await pids();
        !stopping.aborted && !beating.every(({ current }) => live.includes(current.pid ?? 0));
        live = await pids()
      )
        await sleep(100);
      if (typeof (await listening)[0] !== 'string' && !stopping.aborted)
        throw new Error('The dashboard did not start.');
    });
    if (stopping.aborted) return;
    await printBlocks([
      ['forestep is up. Ctrl-C stops it.', `The dashboard is at http://127.0.0.1:${port}`, ...about].join('\n'),
    ]);
    if (!stopping.aborted) await once(stopping, 'abort');
  } finally {
    await Promise.all(services.map((service) => service.stop()));
  }
}

/**
 * Returns the port of a URL that an earlier `up` printed: one on loopback, without a password, where nothing listens
 * now.
 */
async function findOwnPort(url: string): Promise<number | undefined> {
  const port = /^redis:\/\/127\.0\.0\.1:(\d+)$/.exec(url)?.[1];
  return port === undefined ? undefined : choosePort('--redis-port', Number(port), 0).catch(() => undefined);
}

export async function runUp(options: UpOptions, stopping: AbortSignal): Promise<void> {
  readToken({ host: '127.0.0.1' });
  const given = findRedisUrl(options);
  const ownPort = options.redis === undefined && given ? await findOwnPort(given) : undefined;
  if (given && ownPort === undefined) return serve(options, given, [], stopping);

  const program = findRedis();
  mkdirSync(options.dir, { recursive: true });
  const release = lockFolder(options.dir);
  try {
    const port = await choosePort('--redis-port', options.redisPort ?? ownPort, 7379);
    const redis = await startRedis(program, options.dir, port);
    const url = `redis://127.0.0.1:${port}`;
    const about = [
      `Its data are in ${resolve(options.dir)}. To send work to it:`,
      `  export FORESTEP_REDIS_URL=${url}`,
    ];
    await serve(options, url, about, stopping).finally(() => redis.stop());
  } finally {
    release();
  }
}
