// What goes beyond the paper, each on a case whose answer is known.
import { effect, risk, select } from 'forestep';
import { expect, test } from 'vitest';
import { simpleTable, tableOf } from './support/data.js';

const selectedIn = async (data, options) => (await select(data, { target: 'y', trees: 200, ...options })).selected;

test('a variable that acts only on the upper tail is found by the upper loss, and not by the lower', async () => {
  const data = simpleTable(1500, ({ a, noise }) => ({ y: noise > 1 && a > 0 ? 1 + 6 * (noise - 1) : noise }));
  expect(await selectedIn(data, { loss: 'upper' })).toEqual(['a']);
  expect(await selectedIn(data, { loss: 'quantile:0.95' })).toEqual(['a']);
  expect(await selectedIn(data, { loss: 'lower' })).toEqual([]);
});

test('a variable that acts only on spread is ignored by squared error, and found by the interval score', async () => {
  const data = simpleTable(1500, ({ a, b, noise }) => ({ y: a + noise * Math.exp(b / 2) }));
  expect(await selectedIn(data, { loss: 'squared' })).toEqual(['a']);
  expect(await selectedIn(data, { loss: 'interval' })).toEqual(['a', 'b']);
});

test("a user's own loss gives the built-in one's numbers", async () => {
  const data = simpleTable();
  const intervalScore = (y, [low, high]) => high - low + 10 * Math.max(0, low - y, y - high);
  const own = await select(data, { target: 'y', trees: 50, loss: intervalScore, quantiles: [0.1, 0.9] });
  const builtIn = await select(data, { target: 'y', trees: 50, loss: 'interval:0.8' });
  expect([own.risk, own.forest.risk]).toEqual([
    expect.closeTo(builtIn.risk, 9),
    expect.closeTo(builtIn.forest.risk, 9),
  ]);
  await expect(risk(data, { target: 'y', variables: 'a', loss: () => Number.NaN })).rejects.toThrow(
    /must return a finite number/,
  );
  await expect(risk(data, { target: 'y', variables: 'a', loss: 'quantile' })).rejects.toThrow(/`loss` must be/);
});

test('a sine and its cosine enter together', async () => {
  const data = simpleTable(500, ({ noise }, random) => {
    const angle = 2 * Math.PI * random.uniform();
    return { sin: Math.sin(angle), cos: Math.cos(angle), y: 2 * Math.sin(2 * angle) + noise };
  });
  expect(await selectedIn(data, { together: 'sin,cos' })).toEqual(['cos+sin']);
});

test("a site's fingerprint looks useful until sites are left out whole", async () => {
  const sites = tableOf(40, (random) => ({ fingerprint: random.normal(), offset: 2 * random.normal() }));
  const data = simpleTable(800, ({ y }, _, row) => ({
    site: row % 40,
    fingerprint: sites.fingerprint[row % 40],
    y: y + sites.offset[row % 40],
  }));
  expect(await selectedIn(data, { exclude: 'site' })).toContain('fingerprint');
  expect(await selectedIn(data, { blockBy: 'site' })).toEqual(['a']);
});

test('stability shows a firm variable, and twins that stand in for each other', async () => {
  const data = simpleTable(600, ({ a, b, y }) => ({ twin: b, y: y + a + 1.5 * b }));
  const { stability } = await select(data, { target: 'y', trees: 60, stability: 12 });
  expect(stability.frequencies[0]).toEqual({ name: 'a', share: 1 });
  expect(stability.standIns.map(({ name, by }) => [name, by].sort())).toEqual([['b', 'twin']]);
});

test('pairs find sign(a·b), which single steps cannot see, and find nothing in noise', async () => {
  const wider = (change) =>
    simpleTable(1000, (row, random) => ({ d: random.normal(), e: random.normal(), ...change(row) }));
  const data = wider(({ a, b, noise }) => ({ y: Math.sign(a * b) + noise }));
  expect(await selectedIn(data, { within: 'off' })).toEqual([]);
  const {
    selected: found,
    steps,
    keptForSkill,
  } = await select(data, { target: 'y', trees: 200, within: 'off', pairs: true });
  expect([found, steps[1].pair, keptForSkill]).toEqual([['a', 'b'], ['a', 'b'], []]);
  const { selected, warnings } = await select(
    wider(({ noise }) => ({ y: noise })),
    { target: 'y', trees: 200, pairs: true, pairBudget: 7 },
  );
  expect([selected, warnings]).toEqual([[], [expect.stringContaining('Only 6 of 10 pairs')]]);
});

test('effects and diagnostics tell a shift from a spread, and name a twin', async () => {
  const data = simpleTable(2000, ({ a, b, noise }, random) => ({
    twin: a + random.normal() / 4,
    y: a + noise * Math.exp(b / 1.5),
  }));
  const { model, diagnostics } = await select(data, { target: 'y', trees: 200, maxSteps: 2 });
  expect(diagnostics.rivals[0]).toMatchObject({ winner: 'a', name: 'twin', correlation: expect.closeTo(0.97, 1) });
  const { gains } = diagnostics.gains.variables[1];
  expect(Math.min(gains[0], gains[6])).toBeGreaterThan(gains[3] + 0.1);

  const { at, ...spread } = await effect(model, { variable: 'b' });
  expect(spread).toEqual(diagnostics.effects[1]);
  const width = ([low, , , , high]) => high - low;
  expect(width(spread.quantiles.at(-1))).toBeGreaterThan(3 * width(spread.quantiles[0]));
  const moved = await effect(model, { variable: 'b', at: 'a=1' });
  expect(moved.quantiles[0][2] - spread.quantiles[0][2]).toBeCloseTo(1 - at.a, 0);
});
