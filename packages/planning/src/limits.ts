// The limits that a batch of many groups meets only at its end. They are checked first, so that no fit is in vain.
import { existsSync, statfsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { getHeapStatistics } from 'node:v8';
import { byteSize, counted, InputError, sum } from '@forestep/core';
import { FILES } from '@forestep/local';
import type { Plan } from '@forestep/runs';

/**
 * What a group takes at the least: its result in memory, and its result and model on disk. Higher figures would refuse
 * more of the runs that fail, and also some that would not.
 */
const LEAST = { memory: 25_000, memoryACandidate: 60, disk: 20_000 };

function findFreeSpace(path: string): number {
  if (!existsSync(path) && dirname(path) !== path) return findFreeSpace(dirname(path));
  try {
    const { bavail, blocks, bsize } = statfsSync(path);
    // Some network file systems report no size at all.
    return blocks > 0 ? bavail * bsize : Number.POSITIVE_INFINITY;
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}

export function checkLimits({ batch, specs }: Plan, out: string | undefined): void {
  if (batch.kind !== 'groups') return;
  const count = specs.filter(Boolean).length;
  const { heap_size_limit: heap } = getHeapStatistics();
  const needed = sum(specs.map((spec) => (spec ? LEAST.memory + LEAST.memoryACandidate * spec.candidates.length : 0)));
  if (needed > heap) {
    const megabytes = 1024 * Math.ceil((3 * needed) / 2 ** 30);
    throw new InputError(
      `The results of ${counted(count, 'group')} need more than the ${byteSize(heap)} that Node may use. Set NODE_OPTIONS=--max-old-space-size=${megabytes}, or fit fewer groups at once.`,
    );
  }
  if (out === undefined) return;
  const held = sum(
    [FILES.harvest, FILES.model].map((name) => (existsSync(join(out, name)) ? statSync(join(out, name)).size : 0)),
  );
  const free = findFreeSpace(resolve(out));
  if (count * LEAST.disk > free + held) {
    throw new InputError(
      `--out: ${counted(count, 'group')} need more than ${byteSize(count * LEAST.disk)}, and the disk of ${out} has ${byteSize(free)} free.`,
    );
  }
}
