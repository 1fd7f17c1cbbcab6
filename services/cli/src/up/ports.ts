import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { InputError } from '@forestep/core';

async function tryPort(port: number): Promise<number | undefined> {
  const server = createServer();
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
    const { port: found } = server.address() as AddressInfo;
    await once(server.close(), 'close');
    return found;
  } catch {
    return undefined;
  }
}

/** Returns the port that was asked for, or else the usual one, or else any that is free. */
export async function choosePort(flag: string, given: number | undefined, usual: number): Promise<number> {
  const port = (await tryPort(given ?? usual)) ?? (given === undefined ? await tryPort(0) : undefined);
  if (port === undefined) throw new InputError(`${flag}: port ${given} is in use.`);
  return port;
}
