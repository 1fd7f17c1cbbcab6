// The engine as the Python and R packages meet it. Their own tests cover today's protocol.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, test } from 'vitest';
import { decodeValues, encodeValue } from '../services/cli/src/bridge/wire.js';
import { CLI } from './support/processes.js';

async function findLast(chunks) {
  for await (const message of decodeValues(chunks)) if (message.reply || message.error) return message;
}

test('the packages of the first release, which send everything at once, are still served', async () => {
  const ask = (request) =>
    findLast([execFileSync(process.execPath, [CLI, 'bridge'], { input: encodeValue({ protocol: 1, ...request }) })]);
  const column = (name, valueAt) => ({ name, type: 'number', values: Float64Array.from({ length: 60 }, valueAt) });
  const data = { columns: [column('x', (_, row) => row % 2), column('y', (_, row) => 10 * (row % 2) + Math.sin(row))] };
  const options = { target: 'y', variables: 'x', trees: 10, threads: 1 };
  const { model } = (await ask({ verb: 'fit', data, options })).reply;
  const { tables } = (await ask({ verb: 'predict', model, data, options: { quantiles: 0.5 } })).reply;
  expect(tables.forecasts[0].values[1] - tables.forecasts[0].values[0]).toBeGreaterThan(8);
});

test("R's engine takes one caller, who has to know the secret", async () => {
  const said = execFileSync(process.execPath, [CLI, 'bridge', '--launch', String(process.pid)], { encoding: 'utf8' });
  const [port, secret] = said.trim().split(' ').slice(3);
  const call = (given) => {
    const socket = connect(Number(port), '127.0.0.1');
    socket.write(Buffer.concat([Buffer.from(given), encodeValue({ protocol: 2, verb: 'dance' })]));
    return socket;
  };
  expect(await findLast(call('0'.repeat(secret.length))).catch(() => undefined)).toBeUndefined();
  const caller = call(secret);
  expect((await findLast(caller.iterator({ destroyOnReturn: false }))).error).toMatch(/cannot dance/);
  expect((await once(call(secret), 'error'))[0].code).toBe('ECONNREFUSED');
  caller.destroy();
});
