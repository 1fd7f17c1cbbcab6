import { once } from 'node:events';
import { addressOf, createConnection, createLogger, refusalOf, Store } from '@forestep/cluster';
import { InputError, messageOf } from '@forestep/core';
import { createApp } from './app.js';
import type { DashboardOptions } from './options.js';
import { tokenOf } from './token.js';

export async function runDashboard(options: DashboardOptions, stopping: AbortSignal): Promise<void> {
  const token = tokenOf(options);
  const address = addressOf(options);
  const log = createLogger('dashboard', 'info');
  const store = new Store(createConnection(address, false), address);
  const refused = new Promise<InputError>((resolve) =>
    store.redis.on('error', (error) => refusalOf(error, address) && resolve(refusalOf(error, address) as InputError)),
  );
  const { app, monitor } = await createApp(store, { options, token });

  // Rates need earlier readings, also when nobody was looking.
  const sampler = setInterval(() => monitor.overview(), 2000);
  try {
    const url = await app.listen({ host: options.host, port: options.port }).catch((error: unknown) => {
      throw new InputError(`The dashboard cannot listen: ${messageOf(error)}. Choose another --port.`);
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
