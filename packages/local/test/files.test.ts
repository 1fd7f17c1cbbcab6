import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { scratch } from '../../../test/support/files.js';
import { writeAtomically } from '../src/files.js';
import { Journal } from '../src/journal.js';

vi.mock('node:fs', { spy: true });
const real = await vi.importActual('node:fs');

const fault = (code) => () => {
  throw Object.assign(new Error(code), { code });
};

test('a rename that a virus scanner blocks is tried again, and another fault is not', () => {
  const folder = scratch();
  const path = join(folder, 'file');
  fs.renameSync.mockImplementationOnce(fault('EPERM')).mockImplementationOnce(fault('EBUSY'));
  writeAtomically(path, 'first');
  fs.renameSync.mockImplementationOnce(fault('EIO'));
  expect(() => writeAtomically(path, 'second')).toThrow(`Cannot write ${path}: EIO`);
  expect([fs.readdirSync(folder), fs.readFileSync(path, 'utf8')]).toEqual([['file'], 'first']);
});

test('a short write is continued', () => {
  const path = scratch('file');
  fs.writeSync.mockImplementationOnce((file, bytes, offset, _, at) => real.writeSync(file, bytes, offset, 2, at));
  writeAtomically(path, ['één', Buffer.from(' twee')]);
  expect(fs.readFileSync(path, 'utf8')).toBe('één twee');
});

test('a link stays a link, and a private file stays private', () => {
  const [path, link] = [scratch('file'), scratch('link')];
  fs.writeFileSync(path, 'old', { mode: 0o600 });
  fs.symlinkSync(path, link);
  writeAtomically(link, 'new');
  expect([fs.readFileSync(path, 'utf8'), fs.statSync(path).mode & 0o777]).toEqual(['new', 0o600]);
});

test('a journal is not opened for appending, which Windows cannot truncate', () => {
  new Journal(scratch('journal.log')).close();
  const [, flags] = fs.openSync.mock.lastCall;
  expect(flags & (fs.constants.O_APPEND | fs.constants.O_RDWR)).toBe(fs.constants.O_RDWR);
});
