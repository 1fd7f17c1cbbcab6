import { predict, risk, select, simulate } from 'forestep';
import { describe, expect, test } from 'vitest';
import { isoDay, simpleTable, tableOf } from './support/data.js';

const QUICK = { target: 'y', trees: 60 };
const share = (values, holds) => values.filter(holds).length / values.length;

describe('simulated models', () => {
  test('model 2 gives X1, X6 and X11, and calibrated quantiles on fresh rows', async () => {
    const result = await select(simulate({ model: 2, rows: 2500 }), { target: 'y' });
    expect(result.selected).toEqual(['X1', 'X6', 'X11']);

    const fresh = simulate({ model: 2, rows: 10_000, seed: 2 });
    const { columns } = await predict(result.model, fresh, { above: 1 });
    const covered = share(fresh.y, (y, row) => y >= columns['q0.1'][row] && y <= columns['q0.9'][row]);
    expect(covered).toBeGreaterThan(0.76);
    expect(covered).toBeLessThan(0.84);
    for (let decile = 1; decile <= 9; decile++) {
      const quantiles = columns[`q0.${decile}`];
      expect(Math.abs(share(fresh.y, (y, row) => y <= quantiles[row]) - decile / 10)).toBeLessThan(0.03);
      if (decile > 1) expect(quantiles.every((value, row) => value >= columns[`q0.${decile - 1}`][row])).toBe(true);
    }
    expect(
      columns.above1.every((chance, row) => Math.abs(chance - 0.5) < 1e-6 || chance > 0.5 === columns['q0.5'][row] > 1),
    ).toBe(true);
  });

  test('model 0 gives nothing, and predicts the distribution of the response', async () => {
    const result = await select(simulate({ model: 0, rows: 1000 }), { target: 'y' });
    expect(result).toMatchObject({ selected: [], risk: result.baselineRisk });
    const { columns } = await predict(result.model, { other: [1, 2] }, { quantiles: [0.841, 0.5] });
    expect(Object.keys(columns)).toEqual(['q0.5', 'q0.841']);
    expect(Math.abs(columns['q0.5'][1])).toBeLessThan(0.15);
    expect(Math.abs(columns['q0.841'][1] - 1)).toBeLessThan(0.15);
  });
});

describe('invariance', () => {
  const data = simpleTable(300, ({ b }, random, row) => ({
    b: row % 7 ? b : null,
    kind: 'pqr'[random.below(3)],
    day: isoDay(row >> 1),
  }));
  const options = { ...QUICK, time: 'day' };
  const honest = { ...options, preset: 'honest' };
  const risksOf = async (table, own) =>
    (await select(table, own)).steps.flatMap(({ risks, shadow }) => [...Object.values(risks), ...shadow.risks]);

  test('threads and the order of columns change nothing, not even the model', async () => {
    const one = await select(data, { ...options, threads: 1 });
    const other = await select(Object.fromEntries(Object.entries(data).reverse()), { ...options, threads: 5 });
    expect(JSON.stringify(other)).toBe(JSON.stringify(one));
    expect(Buffer.compare(other.model.forests[0], one.model.forests[0])).toBe(0);
  });

  test.each([options, honest])(
    'shifting the response keeps the risks, and scaling scales them, with %o',
    async (own) => {
      const risks = await risksOf(data, own);
      const near = (factor) => risks.map((value) => expect.closeTo(factor * value, 8));
      expect(await risksOf({ ...data, y: data.y.map((y) => y + 1000) }, own)).toEqual(near(1));
      expect(await risksOf({ ...data, y: data.y.map((y) => y * 7) }, own)).toEqual(near(7));
    },
  );

  test('a rising transform of a column is invisible to honest forests', async () => {
    expect(await risksOf({ ...data, a: data.a.map(Math.exp) }, honest)).toEqual(await risksOf(data, honest));
  });

  test('risk gives the number that honest forests found, and another seed gives another', async () => {
    const { steps } = await select(data, honest);
    expect((await risk(data, { ...options, variables: 'kind,a' })).risk).toBe(steps[1].risks.kind);
    expect((await risk(data, { ...options, variables: 'kind,a', seed: 2 })).risk).not.toBe(steps[1].risks.kind);
  });
});

describe('awkward tables', () => {
  test('a column that is missing on the hard rows is judged on them too', async () => {
    const data = tableOf(600, (random, row) => ({
      gappy: row % 2 ? null : random.normal(),
      y: random.normal() * (row % 2 ? 10 : 1),
    }));
    const result = await risk(data, { ...QUICK, variables: 'gappy' });
    expect(result.rows).toEqual({ used: 600, dropped: 0 });
    // A unit normal has a risk of about 0.61, and here the mean spread is 5.5.
    expect(result.risk).toBeGreaterThan(3);
  });

  test.each([
    ['one candidate', simpleTable(), { candidates: 'a' }, { selected: ['a'], stop: { reason: 'exhausted' } }],
    [
      'every candidate useful',
      simpleTable(600, ({ y, b, c }) => ({ y: y + 1.5 * b + c })),
      {},
      { selected: ['a', 'b', 'c'] },
    ],
    [
      'a category',
      simpleTable(300, ({ noise }, _, row) => ({
        kind: 'pqrs'[((row * row) % 7) % 4],
        y: noise + 3 * (((row * row) % 7) % 2),
      })),
      {},
      { selected: ['kind'] },
    ],
    [
      'a response that is mostly zero',
      simpleTable(600, ({ y }) => ({ y: Math.max(0, y - 2) })),
      {},
      { selected: ['a'] },
    ],
    ['mtry above the size of a set', simpleTable(), { mtry: 50 }, { selected: ['a'] }],
    ['a start variable', simpleTable(), { start: 'c' }, { selected: ['c', 'a'] }],
    [
      'only binary columns',
      simpleTable(400, ({ a, b, c, noise }) => ({
        a: +(a > 0),
        b: +(b > 0),
        c: +(c > 0),
        y: 3 * (a > 0) + 2 * (c > 0) + noise,
      })),
      {},
      { selected: ['a', 'c'] },
    ],
    [
      'columns that cannot be variables, and rows without a response',
      simpleTable(300, ({ y }, _, row) => ({
        y: row < 4 ? null : y,
        same: 1,
        void: null,
        note: `remark ${row}`,
        day: isoDay(row),
      })),
      {},
      {
        selected: ['a'],
        rows: { used: 296, dropped: 4 },
        setAside: [
          { name: 'day', reason: 'date' },
          { name: 'note', reason: 'free text' },
          { name: 'same', reason: 'constant' },
          { name: 'void', reason: 'empty' },
        ],
      },
    ],
  ])('%s', async (_, data, options, expected) => {
    expect(await select(data, { target: 'y', ...options })).toMatchObject(expected);
  });

  test('of two identical columns only one enters', async () => {
    const { selected } = await select(
      simpleTable(300, ({ a }) => ({ twin: a })),
      { target: 'y' },
    );
    expect([['a'], ['twin']]).toContainEqual(selected);
  });

  test('with so few trees that rows are never out of bag, risks are finite and there is a warning', async () => {
    const { steps, warnings } = await select(simpleTable(), { target: 'y', trees: 2 });
    expect(Object.values(steps[0].risks).every(Number.isFinite)).toBe(true);
    expect(warnings.join()).toContain('never be out of bag');
  });

  test.each(['wind speed', 'forc.1', '温度', 'a,b', '__proto__'])('a column named %s', async (name) => {
    const { a, ...rest } = simpleTable();
    const data = { ...rest, [name]: a };
    const result = await select(data, { ...QUICK, candidates: [name, 'b'] });
    expect([result.selected, Object.keys(result.steps[0].risks).sort()]).toEqual([[name], [name, 'b'].sort()]);
    expect((await predict(result.model, { [name]: [1] })).columns['q0.5'][0]).toBeCloseTo(2, 0);
  });

  test('a group with too few rows is reported beside the good ones, and each row is predicted by its own group', async () => {
    const data = simpleTable(605, ({ y }, _, row) =>
      row < 5 ? { site: 'tiny' } : row % 2 ? { site: 'up' } : { site: 'down', y: -y },
    );
    const result = await select(data, { ...QUICK, by: 'site' });
    expect(result.groups).toMatchObject([
      { key: { site: 'down' }, result: { selected: ['a'] } },
      { key: { site: 'tiny' }, error: expect.stringContaining('Too few rows') },
      { key: { site: 'up' }, result: { selected: ['a'] } },
    ]);
    const { columns, warnings } = await predict(result.model, { site: ['up', 'other', 'down'], a: [1, 1, 1] });
    expect([...columns['q0.5']].map(Math.sign)).toEqual([1, Number.NaN, -1]);
    expect(warnings.join()).toContain('unknown group site other');
    await expect(predict(result.model, { site: ['other'], a: [1] })).rejects.toThrow(/unknown group/);
  });
});

test('new data may reorder, add and lose cells, but not lose a column', async () => {
  const data = simpleTable(400, ({ y, b }) => ({
    kind: b > 0 ? 'wet' : 'dry',
    b: 0,
    base: 100,
    y: 100 + y + 4 * (b > 0),
  }));
  const { model, selected } = await select(data, { ...QUICK, minus: 'base' });
  expect(selected.toSorted()).toEqual(['a', 'kind']);
  const median = async (table) => [...(await predict(model, table)).columns['q0.5']];
  const [wet, dry] = await median({ a: [0, 0], kind: ['wet', 'dry'], base: [50, 50] });
  expect(Math.abs(wet - 54) + Math.abs(dry - 50)).toBeLessThan(1);
  expect(await median({ extra: ['x', 'y'], base: [50, null], kind: ['wet', 'wet'], a: [0, 0] })).toEqual([
    wet,
    Number.NaN,
  ]);
  expect(await median({ a: [0], kind: ['snow'], base: [50] })).toEqual(
    await median({ a: [0], kind: [null], base: [50] }),
  );
  await expect(median({ a: [0], base: [50] })).rejects.toThrow(/has no column "kind"/);
});

test('progress is reported, and a signal stops the run', async () => {
  const stop = new AbortController();
  const seen = [];
  const onProgress = (progress) =>
    seen.push(progress) && progress.stage === 'step 2' && stop.abort(new Error('enough'));
  await expect(select(simpleTable(), { ...QUICK, signal: stop.signal, onProgress })).rejects.toThrow('enough');
  expect(seen).toContainEqual(
    expect.objectContaining({ stage: 'step 1', done: 1, total: 1, best: expect.objectContaining({ candidate: 'a' }) }),
  );
  expect(seen.at(-1).leader).toEqual({ variables: ['a'], risk: expect.closeTo(0.65, 0) });
});
