import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { ROOT } from '../support/files.js';

const HARMFUL = [
  ...['FLUSHALL', 'FLUSHDB', 'SWAPDB 0 1', 'KEYS *', 'SCAN 0', 'RANDOMKEY', 'SHUTDOWN'],
  ...['DEL {other}:fits', 'PUBLISH {other}:wake x', 'SCRIPT FLUSH'],
];

/** Adds the user team, with the password s3cr@t and the ACL of the manual, and checks that it cannot harm others. */
export async function addTeam({ redis }) {
  const [, rules] = /`(~\{team\}[^`]*)`/.exec(readFileSync(join(ROOT, 'docs/cluster.md'), 'utf8'));
  await redis.acl('SETUSER', 'team', 'on', '>s3cr@t', ...rules.split(' '));
  const team = redis.duplicate({ username: 'team', password: 's3cr@t' });
  const [hasFunctions] = await redis.command('INFO', 'FUNCTION');
  for (const command of hasFunctions ? [...HARMFUL, 'FUNCTION FLUSH'] : HARMFUL)
    await expect(team.call(...command.split(' ')), command).rejects.toThrow(/NOPERM/);
  await expect(team.eval("return redis.call('FLUSHALL')", 0)).rejects.toThrow(/permission|can't run/);
  team.disconnect();
}
