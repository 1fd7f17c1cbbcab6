// A lock keeps two commands out of one folder, also where several machines share it.
//
// No library serves here. proper-lockfile lets two processes take over one stale lock, and cannot see that a holder has
// died. The system's own locks need a native add-on, and are often off on a cluster's file system.
import { closeSync, openSync, readFileSync, statSync, utimesSync } from 'node:fs';
import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import { errorCode, InputError } from '@forestep/core';
import { removeFile, renameFile, writeFully } from './files.js';

/** The holder touches its lock this often. Another machine cannot see the process, so it goes by that. */
const TOUCH_MS = 5000;
const STALE_MS = 60_000;

const heldHere = new Set<string>();

/**
 * Returns a start time, which changes when a process id is reused. It is undefined for a process that has ended, and
 * empty where the system does not tell.
 */
function readStartTime(pid: number): string | undefined {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (errorCode(error) !== 'EPERM') return undefined;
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

/** Returns false if the file exists. */
function create(path: string, content: string): boolean {
  let file: number;
  try {
    file = openSync(path, 'wx');
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    throw error;
  }
  try {
    writeFully(file, content);
    return true;
  } catch (error) {
    // On a full disk the lock stays empty, and would keep the next command out for a minute.
    removeFile(path);
    throw error;
  } finally {
    closeSync(file);
  }
}

function readLock(path: string): { content: string; touched: number } | undefined {
  try {
    return { touched: statSync(path).mtimeMs, content: readFileSync(path, 'utf8') };
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** Says who holds the lock, unless the holder is gone. */
function describeHolder(
  path: string,
  { content, touched }: { content: string; touched: number },
  now: number,
): string | undefined {
  const [pid, host, start] = content.split(' ');
  if (host === hostname()) {
    const isAlive = Number(pid) === process.pid ? heldHere.has(path) : readStartTime(Number(pid)) === start;
    return isAlive ? `process ${pid}` : undefined;
  }
  if (now - touched > STALE_MS) return undefined;
  // A lock is empty for a moment while it is being written.
  return host ? `process ${pid} on ${host}, or was until less than a minute ago` : 'another command';
}

/**
 * Only the one who holds the claim may replace a stale lock. A claim whose holder died in turn is replaced in the same
 * way, under a claim of its own. Returns who holds the lock, if this process does not.
 */
function acquire(path: string, mine: string): string | undefined {
  while (!create(path, mine)) {
    const found = readLock(path);
    const holder = found && describeHolder(path, found, Date.now());
    if (holder) return holder;
    if (!found) continue;
    const claim = `${path}.claim`;
    const claimant = acquire(claim, mine);
    if (claimant) return claimant;
    const again = readLock(path);
    // The claim was just written, so its time is the file server's own.
    const rival = again && describeHolder(path, again, statSync(claim).mtimeMs);
    if (again && !rival) return void renameFile(claim, path);
    removeFile(claim);
    if (rival) return rival;
  }
  return undefined;
}

/** Returns the release of the lock. */
export function lockFolder(folder: string): () => void {
  const path = resolve(join(folder, 'lock'));
  const mine = `${process.pid} ${hostname()} ${readStartTime(process.pid)}`;
  const holder = acquire(path, mine);
  if (holder)
    throw new InputError(`The folder ${folder} is in use by ${holder}. Wait for it, or choose another folder.`);
  heldHere.add(path);
  const isMine = (): boolean => readLock(path)?.content === mine;
  const touching = setInterval(() => {
    try {
      if (isMine()) utimesSync(path, new Date(), new Date());
    } catch {
      // A file system that is away will fail the run's own writes, with a better message.
    }
  }, TOUCH_MS).unref();
  return () => {
    clearInterval(touching);
    heldHere.delete(path);
    if (isMine()) removeFile(path);
  };
}
