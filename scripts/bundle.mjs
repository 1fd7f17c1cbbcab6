// Bundles the workspaces into dist/, the package that users install. The root's dependencies stay outside and load on
// first use. The small libraries that every command needs are bundled, which shortens start-up; zod is one of them,
// and is also a dependency because the type declarations name it. Fastify and bull-board's adapter for it are bundled
// too: their newest dependencies demand Node 22, and the overrides in package.json would not reach a user.
// So is BullMQ, which would otherwise bring a native add-on with an install script.
import { execSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { build } from 'esbuild';
import { noticesOf } from './notices.mjs';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
rmSync('dist', { recursive: true, force: true });

const common = {
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: Object.keys(dependencies).filter((name) => name !== 'zod'),
  metafile: true,
  // bull-board's eval only finds its own files, and is not reached: the dashboard names them.
  logOverride: { 'direct-eval': 'silent' },
  // Bundled CommonJS asks for Node's own modules through `require`.
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
};
const builds = await Promise.all([
  // Chunks stay flat beside thread.js, which the pool finds relative to its own file.
  build({
    ...common,
    entryPoints: { cli: 'services/cli/src/main.ts', index: 'packages/forestep/src/index.ts' },
  }),
  // A thread shares no chunk with the others, so that it loads nothing that it does not use.
  build({
    ...common,
    chunkNames: 'thread-[hash]',
    entryPoints: { thread: 'packages/local/src/thread.ts' },
  }),
]);
writeFileSync(
  'dist/THIRD-PARTY-NOTICES.txt',
  noticesOf(builds.flatMap(({ metafile }) => Object.keys(metafile.inputs))),
);
chmodSync('dist/cli.js', 0o755);

// Declarations name workspaces, which users do not have, so point them at each other's files.
execSync('tsc -p tsconfig.types.json', { stdio: 'inherit' });
for (const name of readdirSync('dist/types', { recursive: true }).filter((file) => file.endsWith('.d.ts'))) {
  const file = join('dist/types', name);
  const text = readFileSync(file, 'utf8').replace(
    /(?<=['"])@forestep\/([\w-]+)(?:\/([\w-]+))?/g,
    (_, workspace, entry) =>
      relative(dirname(file), `dist/types/packages/${workspace}/src/${entry ?? 'index'}.js`).replaceAll('\\', '/'),
  );
  writeFileSync(file, text);
}
