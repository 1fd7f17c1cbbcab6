// Run once when the format changes: npx tsx test/support/store-release.ts. Earlier folders are never touched.
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FORMAT } from '@forestep/core';
import { sabotaged, withCluster } from './cluster.js';
import { isoDay, simpleTable } from './data.js';
import { csvFile } from './files.js';
import { cli } from './processes.js';
import { storeCommands } from './store-commands.js';
import { dumpKeys, STORED_SELECT, storedFolder } from './stored.js';

const cwd = storedFolder(FORMAT);
mkdirSync(cwd);
const row = ({ a, b, y }, _, day) => ({
  day: isoDay(day),
  a: day % 9 ? a : Number.NaN,
  b: b > 0 ? 'wet' : 'dry',
  base: 10,
  y: Math.round(100 * (10 + y + 5 * (b > 0))) / 100,
});
copyFileSync(csvFile(simpleTable(120, row)), join(cwd, 'data.csv'));
await cli([...STORED_SELECT, '--out', 'run'], { cwd });
rmSync(join(cwd, 'run/report.html'));
writeFileSync(join(cwd, 'predictions.csv'), (await cli(['predict', 'run', 'data.csv', '--above', 12], { cwd })).stdout);

await withCluster(['scheduler', 'selection'], async (cluster) => {
  const redis = ['--redis', cluster.url];
  const worker = cluster.add('worker', [], sabotaged('slow'));
  await cli([...STORED_SELECT, ...redis], { cwd });
  const [finished] = await cluster.redis.zrange('{forestep}:batches', 0, 0);
  const running = (await cli([...STORED_SELECT, '--seed', 2, '--detach', ...redis], { cwd })).stdout.trim();
  await cluster.moreFits(8);
  await Promise.all([worker, cluster.scheduler, cluster.selection].map((service) => service.stop()));
  writeFileSync(
    join(cwd, 'redis.json'),
    JSON.stringify({ finished, running, commands: await dumpKeys(cluster.redis) }),
  );
});
await storeCommands(cwd);
