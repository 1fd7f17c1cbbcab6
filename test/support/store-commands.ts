// Stores a finished folder for each kind of command, and what Redis holds when each is half-way.
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sabotaged, withCluster } from './cluster.js';
import { CLI, start, until } from './processes.js';
import { dumpKeys, STORED_SELECT } from './stored.js';

const FEW = '--target y --minus base --time day --trees 6';

export const STORED_COMMANDS = {
  study: `study data.csv ${FEW} --shadows 4 --folds 2 --methods none,selected`.split(' '),
  experiment: 'experiment --models 1 --rho 0 --rows 60 --repeats 1 --methods default --trees 6'.split(' '),
  // Bounds need kernel 2, though the forests are honest ones.
  bounded: [...STORED_SELECT, '--preset', 'honest', '--bounds', '0,'],
  paper: [...STORED_SELECT, '--preset', 'paper'],
  fit: `fit data.csv ${FEW} --variables a`.split(' '),
  groups: `fit data.csv ${FEW} --variables a --by b`.split(' '),
};

/** `cwd` holds data.csv. `program` is the command of the release. */
export async function storeCommands(cwd, program = CLI) {
  const launch = (args, env) => start(process.execPath, [program, ...args], { cwd, env });
  mkdirSync(join(cwd, 'commands'));
  for (const [name, args] of Object.entries(STORED_COMMANDS)) {
    const out = join(cwd, 'commands', name);
    const { code, stderr } = await launch([...args, '--out', out, '--threads', 1]).ended;
    if (code !== 0) throw new Error(stderr);
    for (const file of readdirSync(out)) if (/(?<!^forecasts)\.(csv|html)$/.test(file)) rmSync(join(out, file));
  }
  const halfway = {};
  for (const [name, args] of Object.entries(STORED_COMMANDS)) {
    await withCluster([], async (cluster) => {
      const redis = ['--redis', cluster.url];
      const id = (await launch([...args, '--detach', ...redis]).ended).stdout.trim();
      const batch = `{forestep}:batch:${id}`;
      // A single fit has no half-way, and so stays in the queue.
      const roles = name === 'fit' ? [] : [['scheduler'], ['selection'], ['worker', '--threads', 1]];
      const services = roles.map((role) => cluster.track(launch([...role, ...redis], sabotaged('slow'))));
      if (name === 'groups') await until(() => cluster.redis.scard(`${batch}:done`));
      else if (name !== 'fit') await cluster.moreFits(4);
      await Promise.all(services.map((service) => service.stop()));
      if ((await cluster.redis.hget(batch, 'state')) !== 'running')
        throw new Error(`The run ${name} got past half-way. Delete what was stored, and try again.`);
      halfway[name] = { id, commands: await dumpKeys(cluster.redis) };
    });
  }
  writeFileSync(join(cwd, 'commands/redis.json'), JSON.stringify(halfway));
}
