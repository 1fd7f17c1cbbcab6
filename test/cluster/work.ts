// One selection that the cluster tests share, and its local result.
import { expect } from 'vitest';
import { simpleTable } from '../support/data.js';
import { csvFile } from '../support/files.js';
import { cliJson } from '../support/processes.js';

export const SELECT = ['select', csvFile(simpleTable(150)), '--target', 'y', '--trees', 20];

let local = null;

export async function expectLocalResult(client) {
  local ??= cliJson(SELECT);
  const { code, stdout, stderr } = await client.ended;
  expect(code, stderr).toBe(0);
  expect(JSON.parse(stdout)).toEqual(await local);
}
