import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT } from './files.js';

export const CLI = join(ROOT, 'dist/cli.js');
/** Extra certificates double the time in which Node starts. Only what installs packages needs them. */
const UNSET = { FORESTEP_REDIS_URL: undefined, COLUMNS: undefined, NODE_EXTRA_CA_CERTS: undefined };

/** Starts a process and collects what it prints. `ended` resolves to the same object, with its exit code. */
export function start(command, args, { input, env, ...options } = {}) {
  const child = spawn(command, args.map(String), {
    ...options,
    env: { ...process.env, ...UNSET, ...env },
  });
  const running = { child, stdout: '', stderr: '', code: undefined };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      running[stream] += text;
    });
  }
  child.stdin.on('error', () => {}).end(input);
  running.ended = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code, signal) => resolve(Object.assign(running, { code: code ?? signal })));
  });
  running.stop = (signal = 'SIGKILL') => {
    child.kill(signal);
    return running.ended;
  };
  return running;
}

export const startCli = (args, options) => start(process.execPath, [CLI, ...args], options);
export const cli = (args, options) => startCli(args, options).ended;

export async function cliJson(args, options) {
  const { code, stdout, stderr } = await cli([...args, '--json'], options);
  if (code !== 0) throw new Error(`forestep ${args[0]} exited with ${code}: ${stderr}`);
  return JSON.parse(stdout);
}

/** Waits for a condition and returns its value. A costly condition is checked less often, to leave the cores free. */
export async function until(condition, seconds = 90) {
  for (const deadline = Date.now() + 1000 * seconds; Date.now() < deadline; ) {
    const started = Date.now();
    const value = await condition();
    if (value) return value;
    await sleep(Math.min(250, 20 + 3 * (Date.now() - started)));
  }
  throw new Error(`Still waiting after ${seconds} s for ${condition}`);
}
