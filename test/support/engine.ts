// The cluster tests start hundreds of processes. They use the build that the Python wheel carries, which has its
// libraries inside and so starts in half the time. The tests of installation and of Docker run services from `dist/`.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export default function setup() {
  const folder = mkdtempSync(join(tmpdir(), 'forestep-engine-'));
  execFileSync(process.execPath, ['scripts/standalone.mjs', folder], { cwd: join(import.meta.dirname, '../..') });
  process.env.FORESTEP_TEST_ENGINE = join(folder, 'cli.js');
  return () => rmSync(folder, { recursive: true, force: true });
}
