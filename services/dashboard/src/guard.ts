// The guard decides who may see and change what. It runs before every route, bull-board's and unknown ones included.
import { createHash, timingSafeEqual } from 'node:crypto';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { html, page } from '@forestep/charts';
import { splitAtCommas } from '@forestep/core';
import { parseCookie, stringifySetCookie } from 'cookie';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { behind } from './base-path.js';
import type { DashboardOptions } from './options.js';
import { SESSION_SECONDS, type Sessions } from './sessions.js';

/** Says whether a request has the token or a sign-in that still holds, or needs neither. */
export type Admission = (request: FastifyRequest) => Promise<boolean>;

const digest = (text: string): string => createHash('sha256').update(text).digest('hex');
const isSame = (a: string, b: string): boolean => timingSafeEqual(Buffer.from(digest(a)), Buffer.from(digest(b)));

/** A page on another site can point its own name at this machine, but it cannot be an address or one of our names. */
function isKnownHost(header: string, allowed: string[]): boolean {
  const name = header
    .toLowerCase()
    .replace(/:\d+$/, '')
    .replace(/^\[(.*)\]$/, '$1');
  return isIP(name) !== 0 || allowed.includes(name);
}

function isFromElsewhere({ headers, method }: FastifyRequest): boolean {
  const { origin, host } = headers;
  if (origin !== undefined) return !URL.canParse(origin) || new URL(origin).host !== host;
  return method !== 'GET' && ['cross-site', 'same-site'].includes(String(headers['sec-fetch-site']));
}

/** Returns the page to go on to after signing in. Only a path on this site will do. */
function readNext(given: string | null): string {
  return given !== null && /^\/(?![/\\])[!-~]*$/.test(given) ? given : '/';
}

/** A browser sends a cookie to every port of a host, so the name tells the dashboards there apart. */
function nameCookie({ headers: { host = '' } }: FastifyRequest): string {
  return `forestep_session${/:\d+$/.exec(host)?.[0].replace(':', '_') ?? ''}`;
}

function readCookie(request: FastifyRequest): string | undefined {
  return parseCookie(request.headers.cookie ?? '')[nameCookie(request)];
}

function drawSignIn(next: string, problem?: string): string {
  return page(
    'Sign in',
    html`<main><h1>forestep</h1>${problem ? html`<p class="trouble" role="alert">${problem}</p>` : html`<p>You are signed out.</p>`}
<form method="post" action="/login"><input type="hidden" name="next" value="${next}"><p><label>Token <input type="password" name="token" autocomplete="current-password" required autofocus></label> <button>Sign in</button></p></form></main>`,
  );
}

export function guard(
  app: FastifyInstance,
  options: DashboardOptions,
  token: string | undefined,
  sessions: Sessions,
): Admission {
  const allowed = ['localhost', hostname(), options.host, ...splitAtCommas(options.allowHost ?? [])].map((name) =>
    name.toLowerCase(),
  );
  const { basePath = '' } = options;

  function goWithCookie(reply: FastifyReply, path: string, value: string): FastifyReply {
    const cookie = stringifySetCookie({
      name: nameCookie(reply.request),
      value,
      path: basePath || '/',
      maxAge: value ? SESSION_SECONDS : 0,
      httpOnly: true,
      sameSite: 'lax',
      // Only the browser knows whether a proxy speaks TLS to it.
      secure: reply.request.headers.origin?.startsWith('https:'),
    });
    return reply.header('set-cookie', cookie).redirect(basePath + path, 303);
  }

  function askForToken(reply: FastifyReply, next: string, problem?: string): FastifyReply {
    return reply
      .code(401)
      .type('text/html; charset=utf-8')
      .send(behind(basePath, drawSignIn(next, problem)));
  }

  async function isAdmitted(request: FastifyRequest): Promise<boolean> {
    if (!token || isSame(request.headers.authorization ?? '', `Bearer ${token}`)) return true;
    const cookie = readCookie(request);
    return cookie !== undefined && sessions.isOpen(cookie);
  }

  app.addHook('onRequest', async (request, reply) => {
    const route = request.routeOptions.url;
    const refuse = (status: number, error: string): FastifyReply => reply.code(status).send({ error });
    if (route === '/healthz') return undefined;
    if (!isKnownHost(request.headers.host ?? '', allowed))
      return refuse(403, 'This host name is not allowed. Start the dashboard with --allow-host.');
    if (isFromElsewhere(request)) return refuse(403, 'Requests from another origin are refused.');
    if (route === '/login' || route === '/logout') return undefined;
    if (!(await isAdmitted(request))) {
      const isBrowser = request.method === 'GET' && request.headers.accept?.includes('text/html');
      return isBrowser
        ? askForToken(reply, readNext(request.url))
        : refuse(401, 'Send the token as "Authorization: Bearer TOKEN".');
    }
    return options.readOnly && request.method !== 'GET' && request.method !== 'HEAD'
      ? refuse(403, 'The dashboard is read-only.')
      : undefined;
  });

  app.addContentTypeParser(
    'application/x-www-form-urlencoded',
    { parseAs: 'string', bodyLimit: 4096 },
    (_, body, done) => done(null, new URLSearchParams(body as string)),
  );
  app.post('/login', async (request, reply) => {
    const form = request.body instanceof URLSearchParams ? request.body : new URLSearchParams();
    const next = readNext(form.get('next'));
    return token && isSame(form.get('token') ?? '', token)
      ? goWithCookie(reply, next, await sessions.begin())
      : askForToken(reply, next, 'That is not the token with which the dashboard was started.');
  });
  app.get('/login', (_, reply) => reply.redirect(`${basePath}/`, 303));
  app.post('/logout', async (request, reply) => {
    await sessions.end(readCookie(request) ?? '');
    return goWithCookie(reply, '/', '');
  });
  return isAdmitted;
}
