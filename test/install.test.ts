// The package as a stranger gets it, outside the checkout. The docs' examples run against it.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { listFlags } from '../services/cli/src/command.js';
import { COMMANDS } from '../services/cli/src/program.js';
import { freshCopy, shell } from './support/checkout.js';
import { ROOT, readJson, scratch } from './support/files.js';
import { install } from './support/install.js';
import { listExamples, readPage } from './support/pages.js';
import { start, until } from './support/processes.js';
import { STORED_SELECT, storedFolder } from './support/stored.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

async function tarball() {
  const folder = scratch();
  const [{ filename, files }] = Object.values(
    JSON.parse((await shell(`npm pack --ignore-scripts --json --pack-destination ${folder}`, ROOT)).stdout),
  );
  expect(
    files
      .map(({ path }) => path)
      .filter((path) => !/^(dist\/.*\.(js|d\.ts|txt)|docs\/.*\.md|package\.json|README\.md|LICENSE)$/.test(path)),
  ).toEqual([]);
  await shell(`${ROOT}/node_modules/.bin/publint run --strict ${filename}`, folder);
  return join(folder, filename);
}

async function gitUrl() {
  const folder = freshCopy();
  await shell(
    'git init -q && git add -A && git -c user.name=forestep -c user.email=forestep@localhost commit -qm copy',
    folder,
  );
  return `git+file://${folder}`;
}

describe.each([
  ['a tarball', tarball],
  ['a git URL', gitUrl],
])('installed from %s', (source, make) => {
  const home = scratch();
  const run = (command, cwd = home) => shell(`PATH=${home}/node_modules/.bin:$PATH\n${command}`, cwd);
  let installing = null;
  beforeAll(async () => {
    // BullMQ's optional add-on has an install script, about which newer npm asks. forestep must work without it.
    const manifest = { private: true, type: 'module', allowScripts: { 'msgpackr-extract': false } };
    writeFileSync(join(home, 'package.json'), JSON.stringify(manifest));
    installing = await shell(`npm install --no-audit --no-fund ${await make()}`, home);
  }, 600_000);

  test('select runs, and up serves the same run and the dashboard', async () => {
    expect(installing.stderr).not.toMatch(/warn/);
    const select = `forestep ${STORED_SELECT.join(' ')} --preset honest --json`;
    const local = (await run(select, storedFolder(1))).stdout;
    expect(JSON.parse(local).selected).toEqual(readJson(storedFolder(1), 'run/result.json').selected);

    install('redis-server');
    const up = start(join(home, 'node_modules/.bin/forestep'), ['up', '--redis-port', 0, '--port', 0, '--threads', 1], {
      cwd: home,
    });
    try {
      const [, origin, url] = await until(() => /(http:\S+).*(redis:\S+)/s.exec(up.stdout));
      expect((await run(`${select} --redis ${url}`, storedFolder(1))).stdout).toBe(local);
      expect(await (await fetch(origin)).text()).toContain('y minus base in data.csv');
      expect((await fetch(`${origin}/queues`)).status).toBe(200);
    } finally {
      expect((await up.stop('SIGINT')).code).toBe(0);
    }
  });

  test('a strict TypeScript program type-checks, and a wrong one does not', async () => {
    const [example] = listExamples('docs/library.md', 'ts');
    writeFileSync(
      join(home, 'program.ts'),
      `${example}
// @ts-expect-error
export const wrong = () => select('a.csv', { target: 5 });
// @ts-expect-error The file may hold "by", and then there is no "selected".
export const unsure = async () => (await select('a.csv', { config: 'a.json' })).selected;
export const sure = () => select('a.csv', { config: 'a.json' }).then((own) => own.kind === 'selection' && own.selected);
`,
    );
    const { stdout } = await run(
      `${ROOT}/node_modules/.bin/tsc --strict --module nodenext --target es2022 program.ts && node program.js`,
    );
    expect(stdout).toContain('X1');
  });

  // Blocks marked sh run, in order. Those marked shell need a cluster, real data or a long time.
  for (const page of source === 'a tarball' ? PAGES.filter((page) => listExamples(page, 'sh').length > 0) : []) {
    test(`the examples in ${page} run`, async () => {
      const cwd = scratch();
      for (const code of listExamples(page, 'sh')) expect((await run(code, cwd)).stderr).not.toContain('Error');
    });
  }
});

test.each(PAGES)('%s names only commands, flags and pages that exist', (page) => {
  const all = COMMANDS.flatMap(listFlags).map(({ usage }) => usage.split(' ')[0]);
  const lines = listExamples(page, 'sh', 'shell').flatMap((code) => code.replaceAll('\\\n', '').split('\n'));
  for (const [, name, rest] of lines.map((line) => /(?:^|\s)forestep (\w+)([^|#]*)/.exec(line)).filter(Boolean)) {
    const known = listFlags(COMMANDS.find((command) => command.name === name)).map(({ usage }) => usage.split(' ')[0]);
    expect((rest.match(/--[\w-]+/g) ?? []).filter((flag) => !known.includes(flag))).toEqual([]);
  }
  expect(
    [...readPage(page).matchAll(/`(--[\w-]+)/g)]
      .map(([, flag]) => flag)
      .filter((flag) => ![...all, '--help', '--scale', '--disable-wasm-trap-handler'].includes(flag)),
  ).toEqual([]);
  for (const [, link] of readPage(page).matchAll(/\]\(([\w./-]+)(?:#[\w-]+)?\)/g))
    readFileSync(join(ROOT, page, '..', link));
});
