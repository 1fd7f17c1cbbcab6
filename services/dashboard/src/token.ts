import { isIP } from 'node:net';
import { InputError } from '@forestep/core';
import type { DashboardOptions } from './options.js';

const SHORTEST_TOKEN = 16;

export function readToken({
  token = process.env.FORESTEP_TOKEN || undefined,
  host,
}: Pick<DashboardOptions, 'token' | 'host'>): string | undefined {
  const isLoopback = host === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'));
  if (!token && !isLoopback)
    throw new InputError(
      `--host ${host} lets other machines in, so it needs a token. Set FORESTEP_TOKEN or pass --token.`,
    );
  if (token && token.length < SHORTEST_TOKEN)
    throw new InputError(`The token must have at least ${SHORTEST_TOKEN} characters.`);
  return token;
}
