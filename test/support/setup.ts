import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export default function setup() {
  const folder = mkdtempSync(join(tmpdir(), 'forestep-tests-'));
  process.env.FORESTEP_SCRATCH = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
