// This module bundles the workspaces. Chunks stay flat beside thread.js, which the pool finds relative to its own file.
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { collectNotices } from './notices.mjs';

/** The `external` libraries stay outside. The licences of all others go into THIRD-PARTY-NOTICES.txt. */
export async function bundle({ outdir, entryPoints, external }) {
  rmSync(outdir, { recursive: true, force: true });
  const common = {
    outdir,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    external,
    metafile: true,
    // bull-board's eval only finds its own files, and is not reached: the dashboard names them.
    logOverride: { 'direct-eval': 'silent' },
    // Bundled CommonJS asks for Node's own modules through `require`.
    banner: {
      js: `import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);`,
    },
  };
  const builds = await Promise.all([
    build({ ...common, entryPoints }),
    // A thread shares no chunk with the others, so that it loads nothing that it does not use.
    build({ ...common, chunkNames: 'thread-[hash]', entryPoints: { thread: 'packages/local/src/thread.ts' } }),
  ]);
  const inputs = builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  writeFileSync(join(outdir, 'THIRD-PARTY-NOTICES.txt'), collectNotices(inputs));
  chmodSync(join(outdir, 'cli.js'), 0o755);
}
