import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { install } from './install.js';

export default function setup() {
  for (const program of ['redis-server', 'promtool', 'openssl', 'chromium', 'python3', 'script']) install(program);
  const folder = mkdtempSync(join(tmpdir(), 'forestep-tests-'));
  process.env.FORESTEP_SCRATCH = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
