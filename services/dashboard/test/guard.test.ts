import Fastify from 'fastify';
import { expect, test } from 'vitest';
import { withoutBase } from '../src/base-path.js';
import { guard } from '../src/guard.js';

const authorization = 'Bearer the-token';

test.each([
  ['GET', { authorization }, {}, 200],
  ['GET', {}, {}, 401],
  ['GET', { authorization, host: 'other.example' }, {}, 403],
  ['POST', { authorization, origin: 'http://other.example' }, {}, 403],
  ['POST', { authorization }, {}, 200],
  ['POST', { authorization }, { readOnly: true }, 403],
])('%s with %o under %o gives %i', async (method, headers, options, status) => {
  const app = Fastify();
  guard(app, { host: '127.0.0.1', ...options }, 'the-token');
  app.all('/page', async () => 'here');
  expect((await app.inject({ method, url: '/page', headers })).statusCode).toBe(status);
});

test('only a whole base path is stripped', () => {
  const urls = ['/team', '/team?a', '/team/runs', '/teams'];
  expect(urls.map((url) => withoutBase('/team', url))).toEqual(['/', '/?a', '/runs', '/teams']);
});
