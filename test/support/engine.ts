// The cluster tests start hundreds of processes. They use the build that the Python wheel carries, which has its
// libraries inside and so starts in half the time. The tests of installation and of Docker run services from `dist/`.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

export default function setup() {
  const folder = mkdtempSync(join(tmpdir(), 'forestep-engine-'));
  execFileSync(process.execPath, ['scripts/standalone.mjs', folder], { cwd: join(import.meta.dirname, '../..') });
  buildSync({
    entryPoints: [join(import.meta.dirname, 'head.ts')],
    outdir: folder,
    ...{ bundle: true, format: 'esm', platform: 'node', minifyWhitespace: true, external: ['msgpackr-extract'] },
    banner: { js: `import { createRequire as from } from 'node:module'; const require = from(import.meta.url);` },
  });
  process.env.FORESTEP_TEST_ENGINE = join(folder, 'cli.js');
  return () => rmSync(folder, { recursive: true, force: true });
}
