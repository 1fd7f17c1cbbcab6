// Folder locks.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { lockFolder } from '../src/index.js';

function folderWith(files) {
  const folder = mkdtempSync(join(process.env.FORESTEP_SCRATCH ?? tmpdir(), 'machine-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

test("another machine's lock holds while it is touched, and is taken over later", () => {
  const folder = folderWith({ lock: '123 node17 456' });
  expect(() => lockFolder(folder)).toThrow(/in use by process 123 on node17/);
  const past = new Date(Date.now() - 120_000);
  utimesSync(join(folder, 'lock'), past, past);
  lockFolder(folder)();
  expect(readdirSync(folder)).toEqual([]);
});

test('of several processes that meet the same stale locks, exactly one takes each', async () => {
  const dead = `999999999 ${hostname()} 1`;
  const folders = Array.from({ length: 300 }, (_, at) =>
    folderWith({ lock: dead, ...(at % 2 && { 'lock.claim': dead }) }),
  );
  const script = `
    import { lockFolder } from '${new URL('../src/lock.ts', import.meta.url)}';
    process.on('message', (folders) => process.send(folders.filter((folder) => {
      try { return lockFolder(folder); } catch (error) { if (!/in use/.test(error.message)) throw error; }
    })));
    process.send('ready');`;
  const flags = ['--import', 'tsx', '--input-type', 'module', '-e', script];
  const rivals = [0, 1, 2].map(() =>
    spawn(process.execPath, flags, { stdio: ['ignore', 'inherit', 'inherit', 'ipc'] }),
  );
  try {
    await Promise.all(rivals.map((rival) => once(rival, 'message')));
    const taken = await Promise.all(rivals.map((rival) => rival.send(folders) && once(rival, 'message')));
    expect(taken.flatMap(([own]) => own).sort()).toEqual(folders.sort());
  } finally {
    for (const rival of rivals) rival.kill();
  }
});
