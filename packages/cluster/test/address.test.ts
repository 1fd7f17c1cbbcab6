import { expect, test } from 'vitest';
import { parseAddress } from '../src/address.js';

test('a URL gives the client its parts, and the name that is shown has no password', () => {
  expect(parseAddress({ redis: 'redis://team:p%40ss@[::1]:7000/2', prefix: 'a' })).toMatchObject({
    name: '[::1]:7000',
    prefix: 'a',
    client: { host: '::1', port: 7000, db: 2, username: 'team', password: 'p@ss' },
  });
});

test('sentinels have a port and a password of their own', () => {
  const { client } = parseAddress({ redis: 'redis+sentinel://:one@a,b:1/main?sentinelPassword=two' });
  expect(client).toMatchObject({ name: 'main', password: 'one', sentinelPassword: 'two' });
  expect(client.sentinels.map(({ port }) => port)).toEqual([26_379, 1]);
});

test.each(['http://:secret@a', 'redis://:secret%@a', 'redis://:secret@a?ca=x', 'redis+sentinel://:secret@a'])(
  '%s is refused without its password',
  (redis) => expect(() => parseAddress({ redis })).toThrow(/^The Redis URL (?!.*secret)/),
);
