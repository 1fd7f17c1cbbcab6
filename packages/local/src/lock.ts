import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import { codeOf, InputError } from '@forestep/core';

const heldHere = new Set<string>();

/** Changes when a process id is reused. Undefined for a process that has ended; empty where the system does not tell. */
function startOf(pid: number): string | undefined {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') return undefined;
  }
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    return fields[0] === 'Z' ? undefined : fields[19];
  } catch {
    return '';
  }
}

/**
 * Keeps two commands on this machine out of one folder, and returns the release. The lock of a process that is gone
 * is taken over, as is one from another machine, where a batch system may have stopped the job.
 */
export function lockFolder(folder: string): () => void {
  const path = resolve(join(folder, 'lock'));
  const mine = `${process.pid} ${hostname()} ${startOf(process.pid)}`;
  try {
    writeFileSync(path, mine, { flag: 'wx' });
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
    const [pid, host, start] = readFileSync(path, 'utf8').split(' ');
    const isAlive =
      Number(pid) === process.pid ? heldHere.has(path) : host === hostname() && startOf(Number(pid)) === start;
    if (isAlive)
      throw new InputError(`The folder ${folder} is in use by process ${pid}. Wait for it, or choose another folder.`);
    writeFileSync(path, mine);
  }
  heldHere.add(path);
  return () => {
    heldHere.delete(path);
    rmSync(path, { force: true });
  };
}
