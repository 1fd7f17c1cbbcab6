// Seeded faults against many runs at once. Every result must equal the local one.
import { deepStrictEqual } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import { Random } from '@forestep/core';
import { runs, select } from 'forestep';
import { sabotaged, withCluster } from './cluster.js';
import { simpleTable } from './data.js';
import { Lake } from './lake.js';
import { HARMS, listPieces } from './pieces.js';
import { until } from './processes.js';

export async function storm({ seed, faults: count, runs: runCount = 20 }) {
  const random = new Random(seed, 'storm');
  const options = { target: 'y', trees: 15, shadows: 5 };
  const works = Array.from({ length: runCount }, (_, run) =>
    run % 10 === 5
      ? [simpleTable(240, (_, __, row) => ({ g: row % 3 }), seed + run), { ...options, by: 'g' }]
      : [simpleTable(80, undefined, seed + run), options],
  );
  const lake = await Lake.start();
  for (const [at, source] of lake.sources.entries()) works[1 + at] = [source, { ...lake.options, seed: at }];
  return withCluster([], async (cluster) => {
    cluster.closers.push(() => lake.stop());
    const { url: redis } = cluster;
    const proxy = await cluster.proxy();
    const sentinels = await Promise.all([cluster.startSentinel(), cluster.startSentinel()]);
    const bySentinel = `redis+sentinel://${sentinels.map(({ port }) => `127.0.0.1:${port}`)}/main`;
    const roles = ['worker', 'worker', 'worker', 'scheduler', 'selection'];
    const launch = (at, flags = [], how = sabotaged('slow')) =>
      cluster.add(roles[at], flags, {
        ...lake.environment,
        ...(at < 3 && how),
        FORESTEP_REDIS_URL: at % 2 === 0 ? proxy.url : bySentinel,
      });
    const services = roles.map((_, at) => launch(at));
    // Clients that wait submit their runs again where Redis loses them.
    let loseWrites = cluster.markWrites();
    const submitted = new Set();
    const listen = (run) => (message) => /^Submitted run/.test(message) && submitted.add(run);
    const results = works.map(([data, options], run) =>
      select(data, { ...options, redis: run % 3 ? redis : bySentinel, priority: run % 7 === 0, onNotice: listen(run) }),
    );
    const ended = Promise.allSettled(results);
    // A client that never reached Redis gives up at once, as it should.
    await until(() => submitted.size === works.length);
    await cluster.moreFits(5);
    /** Puts another worker in the place of one, and a sound one back once that has gone or had its time. */
    async function replaceWorker(at, flags, how) {
      await services[at].stop();
      const standIn = launch(at, flags, how);
      services[at] = standIn;
      Promise.race([standIn.ended, sleep(4000)]).then(async () => {
        await standIn.stop('SIGTERM');
        if (services[at] === standIn && !cluster.isStopped) services[at] = launch(at);
      });
    }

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
      async loseWrites() {
        await loseWrites();
        loseWrites = cluster.markWrites();
      },
      async markWrites() {
        loseWrites = cluster.markWrites();
      },
      brokenWorker: () => replaceWorker(0, [], sabotaged('throw', 'the self-test')),
      shortLivedWorker: (at) => replaceWorker(at % 3, ['--lifetime', 3], sabotaged('slow')),
      keylessWorker: () => replaceWorker(1, [], { ...lake.keyless, FORESTEP_ALLOW_READ: 's3://lake' }),
      ...lake.listFaults(redis),
      async damageModels() {
        for (const key of (await cluster.redis.keys('{forestep}:run:*:forest')).filter(() => random.below(4) === 0))
          await HARMS.flipBit(cluster.redis, key);
      },
      async refuseWrites() {
        await cluster.redis.config('SET', 'min-replicas-to-write', 1);
        await sleep(500);
        await cluster.redis.config('SET', 'min-replicas-to-write', 0);
      },
      async hangSentinel(at) {
        const { child } = sentinels[at % 2];
        child.kill('SIGSTOP');
        setTimeout(() => child.kill('SIGCONT'), 3000 + random.below(8000)).unref();
        // Whoever connects again has to ask a sentinel.
        await cluster.redis.client('KILL', 'TYPE', 'normal');
      },
      async losePieces() {
        const harms = Object.values(HARMS);
        for (const id of await cluster.redis.zrange('{forestep}:active', 0, -1)) {
          for (const [index, { key }] of (await listPieces(cluster.redis, `${id}.0`)).entries())
            await harms[index % harms.length](cluster.redis, key);
        }
      },
      async deleteJobs() {
        await cluster.redis.del(
          '{forestep}:bull:fits-v4:wait',
          ...(await cluster.redis.keys('{forestep}:bull:fits-v4:*.*-*')),
        );
      },
    };
    // Each kind of fault comes once before any comes again.
    const names = [];
    let landed = 0;
    let isOver = false;
    ended.then(() => {
      isOver = true;
    });
    while (landed < count && !isOver) {
      if (names.length === 0) names.push(...Object.keys(faults));
      const [name] = names.splice(random.below(names.length), 1);
      await faults[name](random.below(roles.length));
      landed += Number(name !== 'markWrites');
      await sleep(300 + random.below(900));
    }
    await ended;
    await lake.settle();
    const withTrees = (result) => [result, ...result.model.forests.map((forest) => Buffer.from(forest))];
    for (const [run, found] of results.entries())
      deepStrictEqual(withTrees(await found), withTrees(await select(...works[run])));
    await until(async () => (await cluster.redis.zcard('{forestep}:active')) === 0);
    return { faults: landed, states: (await runs({ redis })).map(({ state }) => state) };
  });
}
