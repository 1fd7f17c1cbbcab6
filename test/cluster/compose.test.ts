// Without a Docker engine: the image's steps and the compose file's commands, run as plain processes. Only host
// names, ports and paths are replaced.

import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { freshCopy, shell } from '../support/checkout.js';
import { freePort } from '../support/cluster.js';
import { ROOT, scratch } from '../support/files.js';
import { install } from '../support/install.js';
import { start, until } from '../support/processes.js';
import { expectLocalResult, SELECT } from './work.js';

const dockerfile = readFileSync(join(ROOT, 'infra/Dockerfile'), 'utf8');
const { services } = parse(readFileSync(join(ROOT, 'docker-compose.yml'), 'utf8'), { merge: true });
const instructions = (name) => [...dockerfile.matchAll(new RegExp(`^${name} (.*)$`, 'gm'))].map((match) => match[1]);

test('the alert rules pass promtool, Redis has no public port, and the image does not run as root', () => {
  expect(
    execFileSync(install('promtool'), ['check', 'rules', join(ROOT, 'infra/alerts.yml')], { encoding: 'utf8' }),
  ).toContain('SUCCESS');
  expect(services.redis.ports).toBeUndefined();
  expect(instructions('USER')).toEqual(['node']);
});

test('every service has the one image and a temporary folder, and the command a folder to write to', () => {
  const { redis: _, ...others } = services;
  const own = Object.values(others);
  expect(own.map(({ image, tmpfs }) => [image, tmpfs])).toEqual(own.map(() => ['forestep:local', ['/tmp']]));
  expect(Object.keys(services).filter((name) => services[name].build)).toEqual(['scheduler']);
  expect(own.filter(({ build, depends_on }) => !build && !depends_on.scheduler)).toEqual([]);
  expect(services.cli.volumes[0].endsWith(`:${services.cli.working_dir}`)).toBe(true);
});

test('the workers and the command have the tables at one path, which is allowed, and nothing else has a key', () => {
  const { worker, cli } = services;
  expect(cli.volumes).toContain(worker.volumes[0]);
  expect(worker.environment.FORESTEP_ALLOW_READ).toContain(worker.volumes[0].split(':').at(-2));
  const keyed = Object.keys(services).filter((name) => 'AWS_SECRET_ACCESS_KEY' in services[name].environment);
  expect(keyed).toEqual(['worker', 'cli']);
});

test.each([
  ['a plain job', { SLURM_JOB_ID: '9' }, ' --lifetime 93784'],
  [
    "the task of an array that has the array's id",
    { SLURM_JOB_ID: '7', SLURM_ARRAY_JOB_ID: '7', SLURM_ARRAY_TASK_ID: '2' },
    ' --lifetime 130',
  ],
  ['a job without a limit', { SLURM_JOB_ID: '5' }, ''],
])('under Slurm, %s gives its worker its own time left', (_, env, flags) => {
  const folder = scratch();
  const programs = {
    squeue: 'case $3 in 7) printf "59:00\\n2:10\\n";; 7_2) echo 2:10;; 9) echo 1-02:03:04;; 5) echo UNLIMITED;; esac',
    forestep: 'echo "$@"',
  };
  for (const [name, text] of Object.entries(programs))
    writeFileSync(join(folder, name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  const options = { env: { PATH: `${folder}:${process.env.PATH}`, ...env }, encoding: 'utf8' };
  expect(execFileSync('bash', [join(ROOT, 'infra/worker.sbatch')], options)).toBe(`worker --idle-exit 300${flags}\n`);
});

test('the image builds, and the composed services become healthy and give the local result', {
  timeout: 600_000,
}, async () => {
  const [build, image, volume, work] = [freshCopy(), scratch(), scratch(), scratch()];
  // The installation tests compile a fresh copy already, so this build may take the kernel from turbo's cache.
  const cached = { TURBO_CACHE_DIR: join(ROOT, '.turbo/cache') };
  for (const command of instructions('RUN')) await shell(command, build, cached);
  for (const [, from, to] of instructions('COPY --from=build').map((line) => /^\/app\/(\S+) (\S+)/.exec(line))) {
    cpSync(join(build, from), join(image, to), { recursive: true, verbatimSymlinks: true });
  }

  const redisPort = await freePort();
  async function containerOf(service) {
    const port = await freePort();
    const places = {
      '@redis:': '@127.0.0.1:',
      '0.0.0.0': '127.0.0.1',
      '/etc/redis': join(ROOT, 'infra'),
      '/data': volume,
      6379: redisPort,
      9100: port,
    };
    const local = (text) =>
      text
        .replace(
          /\$\{(\w+):(?:-([^}]*)|\?[^}]*)\}/g,
          (_, name, fallback) => fallback ?? `a${name.replaceAll('_', '')}ofLengthEnough`,
        )
        .replace(new RegExp(Object.keys(places).join('|'), 'g'), (place) => places[place]);
    // A name without a value is passed on from the shell.
    const given = Object.entries(service.environment).filter(([, value]) => value !== null);
    const env = Object.fromEntries(given.map(([name, value]) => [name, local(value)]));
    const run = ([program, ...args]) => start(program, args, { cwd: service.working_dir ? work : image, env });
    const entry =
      service !== services.redis
        ? JSON.parse(instructions('ENTRYPOINT')[0]).map((word) => word.replace('/app', image))
        : [];
    const [form, ...check] = (service.healthcheck.test ?? []).map(local);
    return {
      start: (more) => run([...entry, ...(service.command ?? []).map(local), ...more]),
      isHealthy: async () => (await run(form === 'CMD' ? check : ['sh', '-c', ...check]).ended).code === 0,
    };
  }

  const { cli, ...permanent } = services;
  const running = [];
  try {
    for (const service of [...Object.values(permanent), services.worker]) {
      const container = await containerOf(service);
      expect(await container.isHealthy()).toBe(false);
      running.push(container.start(service === services.redis ? ['--bind', '127.0.0.1'] : []));
      await until(container.isHealthy);
    }
    await expectLocalResult((await containerOf(cli)).start([...SELECT, '--json', '--out', 'run']));
    expect(existsSync(join(work, 'run/result.json'))).toBe(true);
    for (const container of running.toReversed()) expect((await container.stop('SIGTERM')).code).toBe(0);
  } finally {
    await Promise.all(running.map((container) => container.stop()));
  }
});
