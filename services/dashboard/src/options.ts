import { redisOptions } from '@forestep/cluster/options';
import { option, text, texts, toggle, wholeNumber } from '@forestep/core';
import type * as z from 'zod';

export const DASHBOARD_PORT = 7380;

export const dashboardOptions = redisOptions.extend({
  port: option(wholeNumber(0, 65_535).default(DASHBOARD_PORT), 'N', 'the port; 0 picks a free one'),
  host: option(text().default('127.0.0.1'), 'HOST', 'the address to listen on; any but loopback needs a token'),
  token: option(
    text().optional(),
    'TEXT',
    'a secret of 16 characters or more that guards every page (default: FORESTEP_TOKEN, which other users cannot see)',
  ),
  allowHost: option(
    texts().optional(),
    'LIST',
    "names by which browsers reach it, besides localhost, addresses and this machine's name",
  ),
  basePath: option(
    text()
      .regex(/^[\w/.~-]+$/, 'must be a path such as /forestep')
      .transform((path) => `/${path}`.replace(/\/+/g, '/').replace(/\/$/, ''))
      .optional(),
    'PATH',
    'the path under which a proxy serves it, such as /forestep',
  ),
  readOnly: toggle('show everything, and refuse every change'),
});

export type DashboardOptions = z.output<typeof dashboardOptions>;
