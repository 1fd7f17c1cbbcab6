// Starts a Redis of our own. It listens on loopback only, has an append-only file, and never evicts.
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { InputError } from '@forestep/core';
import { Supervised } from './supervised.js';

/** Redis takes the shell's place. The subshell ends it when our pipe closes, so it cannot outlive a killed parent. */
const TIED_TO_PARENT = 'exec 3<&0; (cat <&3; kill $$) >/dev/null 2>&1 & exec "$@"';

export function findRedis(): string {
  const found = ['redis-server', 'valkey-server'].find((name) => spawnSync(name, ['--version']).status === 0);
  if (found) return found;
  throw new InputError(
    'redis-server was not found. Install it with "apt install redis-server", "dnf install redis" or "brew install redis", or name a running server with --redis URL.',
  );
}

function untilReady(child: ChildProcess): Promise<void> {
  let log = '';
  return new Promise((resolve, reject) => {
    child.stdout?.on('data', (text: Buffer) => {
      log = `${log}${text}`.slice(-600);
      if (log.includes('Ready to accept connections')) resolve();
    });
    child.once('exit', () =>
      reject(new Error(`Redis did not start. It said: ${log.trim().split('\n').slice(-3).join(' ')}`)),
    );
  });
}

export async function startRedis(program: string, folder: string, port: number): Promise<Supervised> {
  const settings = {
    bind: '127.0.0.1',
    port,
    dir: resolve(folder),
    appendonly: 'yes',
    save: '',
    'maxmemory-policy': 'noeviction',
  };
  const flags = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]);
  const redis = new Supervised('Redis server', () => {
    const child = spawn('sh', ['-c', TIED_TO_PARENT, 'sh', program, ...flags], {
      detached: true,
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    child.stdout.resume();
    return child;
  });
  try {
    await untilReady(redis.current);
  } catch (error) {
    await redis.stop();
    throw error;
  }
  return redis;
}
