import { execFileSync } from 'node:child_process';
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, scratch } from './files.js';
import { start } from './processes.js';

/** The project's files as a clone has them: nothing installed and nothing built. */
export function freshCopy() {
  const folder = scratch('copy');
  const files = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  for (const file of files.split('\0').filter((file) => file && existsSync(join(ROOT, file))))
    cpSync(join(ROOT, file), join(folder, file));
  return folder;
}

/** Runs a shell command as a user would, without this project's npm scripts and tools in the environment. */
export async function shell(command, cwd, env = {}) {
  const inherited = Object.keys(process.env).filter((name) =>
    /^(npm_(package|lifecycle|command|config_(local_prefix|allow))|NODE_ENV$)/.test(name),
  );
  const PATH = process.env.PATH.split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':');
  const clean = {
    ...Object.fromEntries(inherited.map((name) => [name, undefined])),
    PATH,
    NODE_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS,
    npm_config_prefer_offline: 'true',
  };
  const ended = await start('bash', ['-eo', 'pipefail', '-c', command], { cwd, env: { ...clean, ...env } }).ended;
  if (ended.code !== 0)
    throw new Error(
      `"${command}" exited with ${ended.code}:\n${ended.stdout.slice(-2000)}\n${ended.stderr.slice(-3000)}`,
    );
  return ended;
}
