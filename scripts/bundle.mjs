// Builds dist/, the npm package. The root's dependencies stay outside, where users can audit and patch
// them, and load on first use. The small libraries that every command needs are bundled, which shortens start-up. zod
// is one of those, and is also a dependency because the type declarations name it. Plot and linkedom are bundled too,
// since their hundreds of files would slow every report.
import { execSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { bundle } from './bundling.mjs';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
await bundle({
  outdir: 'dist',
  entryPoints: { cli: 'services/cli/src/main.ts', index: 'packages/library/src/index.ts' },
  external: Object.keys(dependencies).filter((name) => name !== 'zod'),
});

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
