// One selection that the cluster tests share, and its local result.
import { expect } from 'vitest';
import { simpleTable } from '../support/data.js';
import { csvFile } from '../support/files.js';
import { cliJson } from '../support/processes.js';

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
