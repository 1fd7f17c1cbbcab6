// Seeded faults against many runs at once. Every result must equal the local one.
import { deepStrictEqual } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import { Random } from '@forestep/core';
import { result, runs, select, submit } from 'forestep';
import { sabotaged, withCluster } from './cluster.js';
import { simpleTable } from './data.js';

export async function storm({ seed, faults: count, runs: runCount = 20 }) {
  const random = new Random(seed, 'storm');
  const works = Array.from({ length: runCount }, (_, run) => [
    simpleTable(80, undefined, seed + run),
    { target: 'y', trees: 15, shadows: 5 },
  ]);
  return withCluster([], async (cluster) => {
    const { url: redis } = cluster;
    const proxy = await cluster.proxy();
    const roles = ['worker', 'worker', 'worker', 'scheduler', 'selection'];
    const launch = (at) =>
      cluster.add(roles[at], [], {
        ...(at < 3 && sabotaged('slow')),
        ...(at % 2 === 0 && { FORESTEP_REDIS_URL: proxy.url }),
      });
    const services = roles.map((_, at) => launch(at));
    const ids = await Promise.all(works.map(([data, options]) => submit(data, { ...options, redis })));
    await cluster.moreFits(5);

    const faults = {
      async kill(at) {
        await services[at].stop();
        services[at] = launch(at);
      },
      async freeze(at) {
        const { child } = services[at];
        child.kill('SIGSTOP');
        setTimeout(() => child.kill('SIGCONT'), 1000 + random.below(8000)).unref();
      },
      async cut() {
        proxy.cut();
        await sleep(500);
        proxy.isCut = false;
      },
      async restartRedis() {
        await cluster.server.stop();
        await cluster.startRedis();
      },
      async deleteJobs() {
        await cluster.redis.del(
          '{forestep}:bull:fits-v2:wait',
          ...(await cluster.redis.keys('{forestep}:bull:fits-v2:*.*-*')),
        );
      },
    };
    const names = Object.keys(faults);
    let landed = 0;
    for (; landed < count && (await cluster.redis.zcard('{forestep}:active')) > 0; landed++) {
      await faults[names[random.below(names.length)]](random.below(roles.length));
      await sleep(300 + random.below(900));
    }
    await cluster.redis.ping();
    for (const [run, id] of ids.entries()) deepStrictEqual(await result(id, { redis }), await select(...works[run]));
    return { faults: landed, states: (await runs({ redis })).map(({ state }) => state) };
  });
}
