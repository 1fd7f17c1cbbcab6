import { mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkAccess, findFile, listAllowed, listParts, readRange, Unreachable } from '../src/index.js';

const root = mkdtempSync(join(process.env.FORESTEP_SCRATCH ?? tmpdir(), 'access-'));
for (const folder of ['data', 'data-private']) {
  mkdirSync(join(root, folder));
  writeFileSync(join(root, folder, 'file'), folder);
}
symlinkSync(join(root, 'data-private/file'), join(root, 'data/way-out'));
symlinkSync(join(root, 'data'), join(root, 'mount'));

async function read(path, allowed) {
  const file = (await findFile(join(root, path))) ?? { size: 4, version: '' };
  const access = listAllowed(allowed.map((folder) => join(root, folder)));
  return Buffer.from(await readRange({ ...file, path: `${root}/${path}` }, 0, 4, { access })).toString();
}

test('a file under an allowed folder is read, also where that folder is a link', async () => {
  for (const [path, folder] of [
    ['data/file', 'data'],
    ['mount/file', 'mount'],
    ['data/file', 'mount'],
  ])
    expect(await read(path, [folder])).toBe('data');
});

test.each(['data-private/file', 'data/../data-private/file', 'data/way-out', 'data-private/none'])(
  '%s is refused, in the same words whether or not it exists',
  async (path) => {
    await expect(read(path, ['data'])).rejects.toThrow(/is not under a folder or bucket/);
  },
);

test('nothing is allowed by default', () => expect(read('data/file', [])).rejects.toBeInstanceOf(Unreachable));

test("a file that is gone is the data's fault, and a folder that is gone may be the machine's", async () => {
  const [file, folder] = await Promise.all(
    ['data/none', 'data/lacking/file'].map((path) => read(path, ['data']).catch((error) => error)),
  );
  expect([file, folder].map((error) => [error instanceof Unreachable, /has vanished/.test(error.message)])).toEqual([
    [false, true],
    [true, true],
  ]);
});

test.each([
  ['s3://lake/open/a', true],
  ['s3://whole/any/a', true],
  ['s3://lake/opener/a', false],
  ['s3://lake/open/../secret', false],
  ['s3://lake.example.org/open/a', false],
  ['s3://wholesale/a', false],
])('%s is allowed: %s', async (url, isAllowed) => {
  const checked = checkAccess(url, listAllowed(['s3://lake/open', 's3://whole', '/']));
  expect(
    await checked.then(
      () => true,
      () => false,
    ),
  ).toBe(isAllowed);
});

test('a key in an address is not repeated', async () => {
  const { message } = await listParts('s3://name:hunter2@lake/table').catch((error) => error);
  expect([message.includes('hunter2'), message.includes('AWS_ACCESS_KEY_ID')]).toEqual([false, true]);
});
