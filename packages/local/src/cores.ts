// How many threads to start by default. A container or a batch system may allow fewer cores than the
// machine shows.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

function readOrEmpty(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/**
 * Lists the processor quota, in cores, of this process's control group and of each one above it. It is NaN where there
 * is none.
 */
function listQuotas(root: string): number[] {
  const mount = join(root, 'sys/fs/cgroup');
  return readOrEmpty(join(root, 'proc/self/cgroup'))
    .split('\n')
    .flatMap((line) => {
      const [, controllers, path = ''] = line.split(':');
      const parts = path.split('/');
      const folders = parts.map((_, depth) => join(mount, controllers ?? '', ...parts.slice(0, depth + 1)));
      if (controllers === '') return folders.map((folder) => readOrEmpty(join(folder, 'cpu.max')).split(' '));
      if (!controllers?.split(',').includes('cpu')) return [];
      return folders.map((folder) =>
        ['quota', 'period'].map((name) => readOrEmpty(join(folder, `cpu.cfs_${name}_us`))),
      );
    })
    .map(([quota, period]) => Number(quota) / Number(period));
}

export function countCores(
  env: Record<string, string | undefined> = process.env,
  root = '/',
  machine = availableParallelism(),
): number {
  const slurm = Number(env.SLURM_CPUS_PER_TASK ?? env.SLURM_CPUS_ON_NODE);
  return Math.ceil(Math.min(machine, ...[slurm, ...listQuotas(root)].filter((cores) => cores > 0)));
}
