// The pages' scripts are compiled from browser/. Tests of the sources do that here, when one is first asked for. The
// build replaces this module with their text (see scripts/bundling.mjs), so the package needs no compiler.
import { fileURLToPath } from 'node:url';
// biome-ignore lint/correctness/noUndeclaredDependencies: The root has it, and the built package does not need it.
import { buildSync } from 'esbuild';

export const SCRIPT_NAMES = ['plain', 'viewer', 'live'];

const inBrowser = (name) => fileURLToPath(new URL(`browser/${name}.ts`, import.meta.url));
const CREDIT =
  '/* With Observable Plot (Copyright Observable, Inc.) and D3 (Copyright Mike Bostock), under the ISC licence, and Zod (Copyright Colin McDonnell), under the MIT licence. */';

/** Returns a script, and the files that went into it. */
export function compileScript(name) {
  const { outputFiles, metafile } = buildSync({
    entryPoints: [inBrowser(name)],
    bundle: true,
    minify: true,
    write: false,
    metafile: true,
    target: 'es2022',
    alias: { linkedom: inBrowser('dom') },
    // The workspaces' indexes name these, but nothing that a page uses needs them.
    external: ['node:*'],
    banner: { js: name === 'viewer' ? CREDIT : '' },
  });
  const [{ inputs }] = Object.values(metafile.outputs);
  return { text: outputFiles[0].text, inputs: Object.keys(inputs) };
}

const compiled = new Map();

export function readScript(name) {
  if (!compiled.has(name)) compiled.set(name, compileScript(name).text);
  return compiled.get(name);
}
