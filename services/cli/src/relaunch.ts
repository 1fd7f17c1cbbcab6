// Node reserves 10 GB of addresses for each WebAssembly memory, so that the processor can catch a stray access. Under a
// limit on the address space, as batch systems set with "ulimit -v", that fails. Only a flag at start-up turns it off.
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';

const FLAG = '--disable-wasm-trap-handler';
const PARENT = 'FORESTEP_LAUNCHER';

function hasAddressLimit(): boolean {
  try {
    return /^Max address space +\d/m.test(readFileSync('/proc/self/limits', 'utf8'));
  } catch {
    return false;
  }
}

export function needsRelaunch(): boolean {
  const hasFlag = [...process.execArgv, process.env.NODE_OPTIONS].join().includes(FLAG);
  return !hasFlag && process.allowedNodeEnvironmentFlags.has(FLAG) && hasAddressLimit();
}

/** Runs the same command again with the flag, passes signals on, and ends as it does. */
export function relaunch(): void {
  // Each of malloc's arenas reserves 64 MB, and there would be eight for each core.
  const env = { MALLOC_ARENA_MAX: '2', ...process.env, [PARENT]: String(process.pid) };
  const child = spawn(process.execPath, [FLAG, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: 'inherit',
    env,
  });
  for (const name of ['SIGINT', 'SIGTERM'] as const) process.on(name, () => child.kill(name));
  child.on('exit', (code, signal) => {
    if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
    else process.exit(code);
  });
}

/** The relaunched process calls this. It then ends if its launcher is killed, which cannot pass that on. */
export function followLauncher(): void {
  if (process.env[PARENT] !== String(process.ppid)) return;
  const launcher = process.ppid;
  setInterval(() => process.ppid === launcher || process.kill(process.pid, 'SIGKILL'), 500).unref();
}
