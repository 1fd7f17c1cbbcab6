import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { errorMessage, InputError } from '@forestep/core';
import type { Registry } from 'prom-client';

/** /healthz answers 200 or 503, and /metrics in Prometheus's format. */
export async function serveMonitoring(
  where: { host: string; port: number },
  registry: Registry,
  findProblem: () => string | undefined,
): Promise<Server> {
  const server = createServer(async (request, response) => {
    if (request.url === '/healthz') response.writeHead(findProblem() ? 503 : 200).end(`${findProblem() ?? 'ok'}\n`);
    else if (request.url === '/metrics')
      response.writeHead(200, { 'content-type': registry.contentType }).end(await registry.metrics());
    else response.writeHead(404).end();
  });
  try {
    await once(server.listen(where), 'listening');
  } catch (error) {
    throw new InputError(`--health-port: ${errorMessage(error)}`);
  }
  return server;
}
