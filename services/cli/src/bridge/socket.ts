// How R reaches its engine. Other users of the machine can reach loopback too, so the engine wants a secret, which
// only the launcher's output carries, and it stops listening once it has its caller.
import { spawn } from 'node:child_process';
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';

/** A caller that has not connected by then is taken to be gone. */
const PATIENCE_MS = 60_000;

/** Prints "forestep engine PID PORT SECRET" and returns, leaving the engine out of reach of the terminal's Ctrl-C. */
export async function launchEngine(caller: string): Promise<void> {
  const words = [...process.execArgv, process.argv[1], 'bridge', '--listen', caller];
  const engine = spawn(process.execPath, words, {
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    detached: true,
    windowsHide: true,
  });
  const [greeting] = await Promise.race([once(engine, 'message'), once(engine, 'exit')]);
  if (typeof greeting !== 'string') {
    console.error('The engine could not listen on 127.0.0.1.');
    process.exit(1);
  }
  console.log(`forestep engine ${engine.pid} ${greeting}`);
  engine.disconnect();
  engine.unref();
}

/** Returns the first connection that starts with the secret. */
export async function acceptCaller(): Promise<Socket> {
  const secret = Buffer.from(randomBytes(16).toString('hex'));
  const strangers = new Set<Socket>();
  const server = createServer({ noDelay: true });
  const deadline = setTimeout(() => process.exit(1), PATIENCE_MS);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  process.send?.(`${(server.address() as AddressInfo).port} ${secret}`);

  const caller = await new Promise<Socket>((resolve) => {
    server.on('connection', (socket) => {
      strangers.add(socket);
      socket.on('error', () => {}).on('close', () => strangers.delete(socket));
      socket.on('readable', function check() {
        const given: Buffer | null = socket.read(secret.length);
        if (!given) return;
        socket.off('readable', check);
        if (given.length === secret.length && timingSafeEqual(given, secret)) resolve(socket);
        else socket.destroy();
      });
    });
  });
  clearTimeout(deadline);
  server.close();
  for (const socket of strangers) if (socket !== caller) socket.destroy();
  return caller;
}
