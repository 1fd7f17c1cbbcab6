import { freePort, sabotaged, withCluster } from './cluster.js';
import { until } from './processes.js';

/** A primary with services, a replica that follows it through a proxy, and a sentinel. The primary's `url` names the sentinel. */
export function withSentinel(use) {
  return withCluster([], (primary) =>
    withCluster([], async (replica) => {
      await primary.redis.config('SET', 'repl-diskless-sync-delay', 0);
      const link = await primary.proxy();
      await replica.redis.replicaof('127.0.0.1', new URL(link.url).port);
      await until(async () => (await replica.redis.info('replication')).includes('master_link_status:up'));
      const sentinel = await primary.startSentinel();
      await until(() => sentinel.stdout.includes('+slave'));
      primary.url = `redis+sentinel://127.0.0.1:${await freePort()},127.0.0.1:${sentinel.port}/main`;
      await Promise.all(['head', 'worker'].map((role) => primary.started(role, [], sabotaged('slow'))));
      await use({ primary, replica, link });
    }),
  );
}
