// Checks that imports run one way, and that each package.json lists what is imported and nothing else.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';

/** A workspace may import only those in earlier layers. */
const LAYERS = [
  ['core'],
  ['sources'],
  ['forest', 'scores', 'table'],
  ['model', 'features'],
  ['stepwise'],
  ['fitting', 'forecasting', 'specs'],
  ['baselines', 'verification'],
  ['study', 'simulation', 'survey'],
  ['runs'],
  ['local', 'cluster', 'charts'],
  ['daily', 'scheduler', 'worker', 'selection', 'dashboard'],
  ['planning'],
  ['execution'],
  ['library'],
  ['cli'],
];

/**
 * Fastify and bull-board need these, and their newest versions demand Node 22. The root names older ones, which npm then
 * uses for all, since `overrides` would not reach a user.
 */
const HELD_BACK = ['@fastify/static', 'light-my-request'];

const layerOf = (name) => LAYERS.findIndex((layer) => layer.includes(name.replace('@forestep/', '')));
const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
const problems = [];
const used = new Set();

for (const folder of ['packages', 'services'].flatMap((top) => readdirSync(top).map((name) => join(top, name)))) {
  // The Python and R packages have no TypeScript.
  if (['python', 'r'].includes(basename(folder))) continue;
  const { name, dependencies = {}, exports = {}, scripts } = manifestOf(folder);
  for (const file of typeof exports === 'string' ? [exports] : Object.values(exports))
    if (!existsSync(join(folder, file.replace('*.ts', ''))))
      problems.push(`${name} exports ${file}, which does not exist.`);
  if (existsSync(join(folder, 'test')) !== 'test' in scripts)
    problems.push(`${name} needs both tests and a test script.`);
  const imported = new Set();
  for (const file of readdirSync(join(folder, 'src'), { recursive: true }).filter((entry) => entry.endsWith('.ts'))) {
    const path = join(folder, 'src', file);
    for (const [, specifier] of readFileSync(path, 'utf8').matchAll(
      /(?:\bfrom |\bimport\(|\)\.resolve\()'([\w@.][^' ]*)'/g,
    )) {
      if (!specifier.startsWith('.')) imported.add(/^(@[^/]+\/)?[^/]+/.exec(specifier)[0]);
      else if (relative(folder, join(dirname(path), specifier)).startsWith('..'))
        problems.push(`${path} reaches into another workspace.`);
    }
  }
  for (const other of [...imported].filter((other) => other.startsWith('@forestep/'))) {
    if (layerOf(other) < 0 || layerOf(other) >= layerOf(name))
      problems.push(`${name} imports ${other}, which is not in an earlier layer.`);
  }
  for (const other of Object.keys(dependencies)) {
    used.add(other);
    if (!imported.has(other)) problems.push(`${name} lists ${other} and does not import it.`);
  }
}
for (const other of Object.keys(manifestOf('.').dependencies))
  if (!used.has(other) && !HELD_BACK.includes(other))
    problems.push(`The root lists ${other}, which no workspace uses.`);
if (readFileSync('package-lock.json', 'utf8').includes('"resolved": "http'))
  problems.push('package-lock.json names a registry.');

for (const problem of problems) console.error(problem);
process.exit(problems.length > 0 ? 1 : 0);
