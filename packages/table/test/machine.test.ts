// The cores and the memory that a process may use.
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { countCores, measureMemory } from '../src/machine.js';

function folderWith(files) {
  const folder = mkdtempSync(join(process.env.FORESTEP_SCRATCH ?? tmpdir(), 'machine-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

test.each([
  [{}, {}, 64],
  [{ SLURM_CPUS_PER_TASK: '6', SLURM_CPUS_ON_NODE: '12' }, {}, 6],
  [{}, { 'proc/self/cgroup': '0::/\n', 'sys/fs/cgroup/cpu.max': '150000 100000\n' }, 2],
  [
    {},
    {
      'proc/self/cgroup': '0::/a/b\n',
      'sys/fs/cgroup/a/cpu.max': '400000 100000\n',
      'sys/fs/cgroup/a/b/cpu.max': 'max 100000\n',
    },
    4,
  ],
  [
    { SLURM_CPUS_ON_NODE: '8' },
    {
      'proc/self/cgroup': '3:cpu,cpuacct:/docker/x\n2:memory:/\n',
      'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us': '300000\n',
      'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us': '100000\n',
    },
    3,
  ],
])('cores under %j and %j', (env, files, cores) => expect(countCores(env, folderWith(files), 64)).toBe(cores));

test.each([
  [{}, 9e8],
  [
    {
      'proc/self/cgroup': '0::/slurm/job_7/step_0\n',
      'sys/fs/cgroup/slurm/job_7/memory.max': '400000000\n',
      'sys/fs/cgroup/slurm/job_7/step_0/memory.max': 'max\n',
    },
    4e8,
  ],
  [
    {
      'proc/self/cgroup': '3:cpu:/\n2:memory:/slurm/job_7/step_0\n',
      'sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes': '300000000\n',
      'sys/fs/cgroup/memory/slurm/job_7/step_0/memory.limit_in_bytes': '9223372036854771712\n',
    },
    3e8,
  ],
])('memory under %j', (files, bytes) => expect(measureMemory(folderWith(files), 9e8)).toBe(bytes));
