// The library as an editor shows it, judged on the declarations that are shipped.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/files.js';

const FOLDER = join(ROOT, 'dist/types/packages');
const files = readdirSync(FOLDER, { recursive: true }).filter((name) => name.endsWith('.d.ts'));
const all = files.map((name) => readFileSync(join(FOLDER, name), 'utf8'));
const index = readFileSync(join(FOLDER, 'library/src/index.d.ts'), 'utf8');

/** Finds a name's declarations, each with the line above it. The library's own come first. */
function findDeclarations(name, texts) {
  const pattern = new RegExp(
    String.raw`^.*\n^export (?:declare )?(?:function|interface|type|class|const) ${name}\b.*(?:\n(?: .*|[})].*))*`,
    'gm',
  );
  return texts.map((text) => `\n${text}`.match(pattern)).find(Boolean) ?? [];
}

test('every public function and type has a comment, and so has every field that they lead to', () => {
  const own = all.filter((_, at) => files[at].startsWith('library'));
  const types = all.map((text) => text.replace(/^export declare (function|const)/gm, 'hidden'));
  const names = new Set([...index.matchAll(/\{([^}]*)\}/g)].flatMap(([, list]) => list.match(/\b(?!type\b)\w+/g)));
  const bare = [];
  for (const name of names) {
    const found = [own, types, name === 'VERSION' ? all : []].map((texts) => findDeclarations(name, texts));
    for (const declaration of found.find(({ length }) => length > 0) ?? []) {
      const lines = declaration.split('\n');
      const needsComment = (line, at) =>
        at === 1 || (!lines[1].includes('function') && /^ +(readonly )?\w+\??:/.test(line));
      bare.push(
        ...lines
          .filter((line, at) => needsComment(line, at) && !lines[at - 1].endsWith('*/'))
          .map((line) => `${name}: ${line}`),
      );
      for (const used of declaration.replace(/\/\*.*?\*\//gs, '').match(/\b[A-Z]\w+/g) ?? []) names.add(used);
    }
  }
  expect([...names]).toEqual(expect.arrayContaining(['select', 'ShadowCheck', 'ForestOptions']));
  expect(bare).toEqual([]);
});
