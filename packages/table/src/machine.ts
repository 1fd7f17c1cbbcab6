// The cores and the memory that this process may use. A container or a batch system may allow less than the machine shows.
// Slurm sets a job's limits on a control group above that of the process.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { join } from 'node:path';

function readOrEmpty(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** Reads a limit of this process's control group and of each one above it. `read` has a way for each version of them. */
function listLimits(root: string, controller: string, read: Record<1 | 2, (folder: string) => number>): number[] {
  const mount = join(root, 'sys/fs/cgroup');
  return readOrEmpty(join(root, 'proc/self/cgroup'))
    .split('\n')
    .flatMap((line) => {
      const [, controllers, path = ''] = line.split(':');
      const parts = path.split('/');
      const folders = parts.map((_, depth) => join(mount, controllers ?? '', ...parts.slice(0, depth + 1)));
      if (controllers === '') return folders.map(read[2]);
      return controllers?.split(',').includes(controller) ? folders.map(read[1]) : [];
    })
    .filter((limit) => limit > 0);
}

export function countCores(
  env: Record<string, string | undefined> = process.env,
  root = '/',
  machine = availableParallelism(),
): number {
  const divide = ([quota, period]: string[]): number => Number(quota) / Number(period);
  const quotas = listLimits(root, 'cpu', {
    1: (folder) => divide(['quota', 'period'].map((name) => readOrEmpty(join(folder, `cpu.cfs_${name}_us`)))),
    2: (folder) => divide(readOrEmpty(join(folder, 'cpu.max')).split(' ')),
  });
  const slurm = Number(env.SLURM_CPUS_PER_TASK ?? env.SLURM_CPUS_ON_NODE) || machine;
  return Math.ceil(Math.min(machine, slurm, ...quotas));
}

export function measureMemory(root = '/', machine = totalmem()): number {
  const limits = listLimits(root, 'memory', {
    1: (folder) => Number(readOrEmpty(join(folder, 'memory.limit_in_bytes'))),
    2: (folder) => Number(readOrEmpty(join(folder, 'memory.max'))),
  });
  return Math.min(machine, process.constrainedMemory() || machine, ...limits);
}

let memory: number | undefined;

/** Returns the machine's memory, or the container's or the job's if that is less. */
export function availableMemory(): number {
  memory ??= measureMemory();
  return memory;
}
