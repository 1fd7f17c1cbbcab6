// One selection that the cluster tests share, and its local result.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { simpleTable } from '../support/data.js';
import { csvFile, scratch } from '../support/files.js';
import { cli, cliJson } from '../support/processes.js';

export const SELECT = ['select', csvFile(simpleTable(150)), '--target', 'y', '--trees', 20];

/** Honest forests go one to a job, where the default's short fits share one. */
export const SELECT_HONEST = [...SELECT, '--preset', 'honest'];

const local = new Map();

export async function expectLocalResult(client, select = SELECT) {
  if (!local.has(select)) local.set(select, cliJson(select));
  const { code, stdout, stderr } = await client.ended;
  expect(code, stderr).toBe(0);
  expect(JSON.parse(stdout)).toEqual(await local.get(select));
}

export async function expectLocalFiles(client, there, select) {
  const here = scratch('here');
  await cli([...select, '--out', here]);
  expect((await client.ended).code, client.stderr).toBe(0);
  for (const name of ['result.json', 'model.forestep'])
    expect(readFileSync(join(there, name)).equals(readFileSync(join(here, name))), name).toBe(true);
}
