import { once } from 'node:events';
import { createConnection, createLogger, explainRefusal, parseAddress, Store } from '@forestep/cluster';
import { errorMessage, InputError } from '@forestep/core';
import { createApp } from './app.js';
import type { DashboardOptions } from './options.js';
import { readToken } from './token.js';

/** A Redis that answers nothing for this long counts as away. A longer wait bears a busier one, and hides a frozen one. */
const SILENCE_MS = 2000;

export async function runDashboard(options: DashboardOptions, stopping: AbortSignal): Promise<void> {
  const token = readToken(options);
  const address = parseAddress(options);
  const log = createLogger('dashboard', 'info');
  const store = new Store(createConnection(address, false, SILENCE_MS), address);
  const refused = new Promise<InputError>((resolve) =>
    store.redis.on(
      'error',
      (error) => explainRefusal(error, address) && resolve(explainRefusal(error, address) as InputError),
    ),
  );
  const { app, monitor, sessions } = await createApp(store, { options, token });

  // Rates need earlier readings, and sign-outs must reach the other copies, also when nobody is looking.
  const sampler = setInterval(() => Promise.all([monitor.overview(), token && sessions.share()]), 2000);
  try {
    const url = await app.listen({ host: options.host, port: options.port }).catch((error: unknown) => {
      throw new InputError(`The dashboard cannot listen: ${errorMessage(error)}. Choose another --port.`);
    });
    if (process.send) process.send(url);
    else log.info({ url, redis: address.name, readOnly: options.readOnly }, 'started');
    const end = stopping.aborted ? undefined : await Promise.race([once(stopping, 'abort'), refused]);
    if (end instanceof InputError) throw end;
  } finally {
    clearInterval(sampler);
    await app.close();
    store.redis.disconnect();
  }
}
