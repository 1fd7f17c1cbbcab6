// The driver, on a procedure whose tasks form a chain of pieces.
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Replay } from '@forestep/core';
import { expect, test, vi } from 'vitest';
import { Journal, runLocally } from '../src/index.js';

const forest = { frame: { response: 'y', rows: 10 }, inputs: [], trees: 1, method: { name: 'honest' } };

function* chain({ steps }) {
  const outcomes = new Map();
  for (const [id, ...reads] of steps) {
    const pieces = reads.map((name) => outcomes.get(name)?.piece ?? name);
    outcomes.set(id, (yield { title: id, tasks: [{ kind: 'fit', id, label: id, forest, pieces }] }).get(id));
  }
  return [...outcomes.keys()];
}

vi.mock('../../runs/src/run.js', async (original) => ({
  ...(await original()),
  advance: (spec, outcomes) => new Replay(chain(spec), outcomes).advance(),
}));

/** Each task's piece is its id, followed by the pieces that it read. */
async function run(steps, { journal, size = 0 } = {}) {
  const requests = [];
  const pool = {
    size: 1,
    async run([request]) {
      requests.push(request);
      const read = [...request.pieces.values()].map((piece) => Buffer.from(piece).toString().trim());
      const text = `${request.task.id}(${read})`;
      return [{ outcome: { piece: text }, piece: new TextEncoder().encode(text.padEnd(size)) }];
    },
  };
  const plan = { batch: { runs: [{ key: {} }] }, specs: [{ steps }], columns: new Map([['y', new Float64Array(10)]]) };
  const [{ forest: model }] = await runLocally(plan, { pool, journal });
  journal?.close();
  return { model, requests, performed: requests.map(({ task }) => task.id) };
}

const STEPS = [['a'], ['aside'], ['b', 'a'], ['last', 'aside'], ['model', 'b']];

test('tasks read the pieces of earlier ones, large ones in shared memory, and the model is a piece', async () => {
  const { model, requests } = await run([...STEPS, ['check', 'model']], { size: 100_000 });
  expect(Buffer.from(model).toString().trim()).toBe('model(b(a()))');
  expect(model.buffer).toBeInstanceOf(ArrayBuffer);
  expect(requests[2].pieces.get('a()').buffer).toBeInstanceOf(SharedArrayBuffer);
});

test('a resumed run makes the chain of pieces that it needs again, and no other', async () => {
  const path = join(mkdtempSync(join(process.env.FORESTEP_SCRATCH, 'pieces-')), 'journal.log');
  const first = await run(STEPS, { journal: new Journal(path) });
  const whole = readFileSync(path, 'utf8');
  const again = await run(STEPS, { journal: new Journal(path) });
  expect([again.performed, again.model]).toEqual([['a', 'b', 'model'], first.model]);
  expect(readFileSync(path, 'utf8')).toBe(whole);
  writeFileSync(path, whole.replace(/.*"last".*\n/, ''));
  expect((await run(STEPS, { journal: new Journal(path) })).performed).toEqual(['aside', 'last', 'a', 'b', 'model']);
});

test('a piece that no task wrote is an error', () =>
  expect(run([['a', 'stranger']])).rejects.toThrow('No task of the run wrote the piece stranger'));
