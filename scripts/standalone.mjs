// Builds the engine that the Python wheel carries: the command with every library inside, in the given
// folder.
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundle } from './bundling.mjs';

const [outdir] = process.argv.slice(2);
// BullMQ does without this native add-on if it is missing.
await bundle({ outdir, entryPoints: { cli: 'services/cli/src/main.ts' }, external: ['msgpackr-extract'] });
writeFileSync(join(outdir, 'package.json'), '{ "type": "module" }\n');
cpSync('LICENSE', join(outdir, 'LICENSE'));
// The dashboard serves bull-board's pages from their own folder.
for (const part of ['package.json', 'dist'])
  cpSync(join('node_modules/@bull-board/ui', part), join(outdir, 'node_modules/@bull-board/ui', part), {
    recursive: true,
  });
