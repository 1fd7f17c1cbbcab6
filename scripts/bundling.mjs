// Bundles the workspaces. Chunks stay flat beside thread.js, which the pool finds relative to its own file.
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { compileScript, SCRIPT_NAMES } from '../packages/charts/src/scripts.js';
import { collectNotices } from './notices.mjs';

/** Puts the compiled scripts of the pages in place of the module that compiles them. */
function inlineScripts(scripts) {
  const texts = JSON.stringify(Object.fromEntries(SCRIPT_NAMES.map((name, index) => [name, scripts[index].text])));
  const contents = `const texts = ${texts}; export const readScript = (name) => texts[name];`;
  return {
    name: 'scripts',
    setup: ({ onLoad }) => onLoad({ filter: /charts.src.scripts\.js$/ }, () => ({ contents })),
  };
}

/** esbuild writes a chunk for each dynamic import that it has seen, even in code that it then drops. */
function removeUnreached({ outputs }) {
  const reached = new Set(Object.keys(outputs).filter((path) => basename(path) === 'thread.js'));
  for (const path of reached) {
    const text = readFileSync(path, 'utf8');
    for (const other of Object.keys(outputs)) if (text.includes(`"./${basename(other)}"`)) reached.add(other);
  }
  for (const path of Object.keys(outputs)) if (!reached.has(path)) rmSync(path);
}

/** The `external` libraries stay outside. The licences of all others go into THIRD-PARTY-NOTICES.txt. */
export async function bundle({ outdir, entryPoints, external }) {
  rmSync(outdir, { recursive: true, force: true });
  const scripts = SCRIPT_NAMES.map(compileScript);
  const common = {
    outdir,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    // Less text is parsed sooner. Names stay, for stack traces.
    minifyWhitespace: true,
    lineLimit: 200,
    external,
    metafile: true,
    plugins: [inlineScripts(scripts)],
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
  removeUnreached(builds[1].metafile);
  const inputs = builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  writeFileSync(
    join(outdir, 'THIRD-PARTY-NOTICES.txt'),
    collectNotices([...inputs, ...scripts.flatMap((script) => script.inputs)]),
  );
  chmodSync(join(outdir, 'cli.js'), 0o755);
}
