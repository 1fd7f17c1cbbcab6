import { afterEach, expect, test, vi } from 'vitest';
import { SESSION_SECONDS, Sessions } from '../src/sessions.js';

const away = (root = '{team}') => ({
  root,
  key: String,
  redis: { zrangebyscore: () => Promise.reject(new Error('away')) },
});

afterEach(() => vi.useRealTimers());

test('a sign-in expires', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const sessions = new Sessions(away(), 'the-token');
  const cookie = await sessions.begin();
  vi.advanceTimersByTime(1000 * (SESSION_SECONDS - 2));
  expect(await sessions.isOpen(cookie)).toBe(true);
  vi.advanceTimersByTime(3000);
  expect(await sessions.isOpen(cookie)).toBe(false);
});

test('a cookie holds only under its token and prefix, and only whole', async () => {
  const cookie = await new Sessions(away(), 'the-token').begin();
  const answers = [
    new Sessions(away(), 'the-token').isOpen(cookie),
    new Sessions(away(), 'another-token').isOpen(cookie),
    new Sessions(away('{other}'), 'the-token').isOpen(cookie),
    new Sessions(away(), 'the-token').isOpen(cookie.replace(/[^.]*$/, '')),
  ];
  expect(await Promise.all(answers)).toEqual([true, false, false, false]);
});
