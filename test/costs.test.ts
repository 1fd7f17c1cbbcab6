// What a set costs, and which set the costs choose.
import { readFileSync } from 'node:fs';
import { range, sum } from '@forestep/core';
import { fit, predict, score, select } from 'forestep';
import { describe, expect, test } from 'vitest';
import { forecastTable, simpleTable } from './support/data.js';
import { csvFile, fileWith, scratch } from './support/files.js';
import { drawPriced } from './support/priced.js';
import { cli } from './support/processes.js';

/** a decides, twin is nearly a, rough is a with much noise, and b adds a little. */
const DATA = simpleTable(600, ({ a, b, y }, random) => ({
  twin: a + random.normal() / 50,
  rough: a + random.normal() / 2,
  y: y + b,
}));
const PRICES = { a: 10, twin: 6, rough: 1, b: 2, c: 0.5 };
const choose = (options, data = DATA) => select(data, { target: 'y', ...options });

test('the answer is the cheapest set that is good enough, and the frontier falls as it costs more', async () => {
  const { selected, cost, frontier } = await choose({ costs: PRICES });
  expect([selected, cost]).toEqual([['twin', 'b'], 8]);
  for (const [at, point] of frontier.entries()) {
    expect(point.cost).toBe(sum(point.variables.map((name) => PRICES[name])));
    if (at > 0) expect(point.cost).toBeGreaterThan(frontier[at - 1].cost);
    if (at > 0) expect(point.risk).toBeLessThan(frontier[at - 1].risk);
  }
  expect((await choose({ costs: PRICES, within: '60%' })).selected).not.toContain('twin');
});

test.each([
  [0, []],
  [1, ['rough']],
  [5.9, ['rough', 'b']],
  [8, ['twin', 'b']],
])('a budget of %d buys %j', async (budget, selected) => {
  const result = await choose({ costs: PRICES, budget });
  expect(result.selected).toEqual(selected);
  // With twin and b, nothing is left that more money would buy.
  expect(result.stop.reason).toBe(budget < 8 ? 'budget' : 'shadow');
});

test('on new rows, a budget does as well as the best of all the sets that it buys', async () => {
  for (const { costs, train, test: fresh } of range(3).map(drawPriced)) {
    const names = Object.keys(costs).filter((name) => costs[name] <= 5);
    const sets = range(2 ** names.length)
      .map((mask) => names.filter((_, at) => mask & (1 << at)))
      .filter((set) => set.length > 0 && sum(set.map((name) => costs[name])) <= 5);
    const fits = [];
    for (const variables of sets) fits.push(await fit(train, { target: 'y', variables, threads: 1 }));
    const [best] = fits.sort((a, b) => a.forest.risk - b.forest.risk);
    const own = await choose({ costs, budget: 5 }, train);
    expect((await score(own.model, fresh)).crps / (await score(best.model, fresh)).crps).toBeLessThan(1.01);
  }
});

test('cheap noise is not bought', async () => {
  const data = simpleTable(400, (_, random) => Object.fromEntries(range(30).map((at) => [`n${at}`, random.normal()])));
  expect((await choose({ costs: 'a=5,*=0.01', budget: 20 }, data)).selected).toEqual(['a']);
});

describe('a price is paid once', () => {
  test('for a pattern, and * is paid for each of the rest', async () => {
    const { a, b, c, y } = DATA;
    const data = { 'mast.a': a, 'mast.b': b, c, y };
    expect(await choose({ costs: 'mast.*=7,c=1' }, data)).toMatchObject({ selected: ['mast.a', 'mast.b'], cost: 7 });
    expect((await choose({ costs: '*=7' }, data)).cost).toBe(14);
  });

  test('for the sources of features, and the raw forecast is always paid', async () => {
    const data = forecastTable({ stations: ['1'], days: 200 });
    const options = { target: 'obs', minus: 't_mean', members: 't=t.*', time: 'date' };
    const { selected, cost, frontier } = await choose({ ...options, costs: 't.*=10,p1=2,p2=1' }, data);
    expect([selected[0], cost, frontier[0].cost]).toEqual(['p1', 12, 10]);
    expect((await choose({ ...options, costs: 't=10,*=2' }, data)).cost).toBe(12);
    await expect(choose({ ...options, costs: 't=10,*=2', budget: 9 }, data)).rejects.toThrow('always cost');
  });

  test('for a column that two bundles share, which have their own names', async () => {
    const data = { ...DATA, y: DATA.y.map((y, row) => y + 2 * DATA.c[row]) };
    const result = await choose({ candidates: 'a,b,c', together: ['one=a,b', 'two=a,c'], costs: '*=1' }, data);
    expect([result.selected.toSorted(), result.cost]).toEqual([['one', 'two'], 3]);
    expect(result.forest.variables.map(({ name }) => name).toSorted()).toEqual(['a', 'b', 'c']);
    expect((await predict(result.model, { a: [1], b: [1], c: [1] })).columns['q0.5'][0]).toBeCloseTo(5, 0);
  });
});

test('a file of prices, as a spreadsheet saves it, gives what the flag gives', async () => {
  const [file, out] = [csvFile(DATA), scratch('run')];
  const prices = fileWith('\uFEFFname;cost;note\r\na;10;\r\ntwin;6;\r\nrough ;1;\r\nb;2;\r\nc;0,5;cheap\r\n');
  const { stdout } = await cli(['select', file, '--target', 'y', '--costs', prices, '--out', out]);
  expect(stdout).toContain('and cost 8');
  expect(stdout).toBe(
    (await cli(['select', file, '--target', 'y', '--costs', 'c=0.5,a=10,twin=6,rough=1,b=2'])).stdout,
  );
  expect(readFileSync(`${out}/frontier.csv`, 'utf8')).toMatch(/^size,cost,risk.*\n2,8,[^\n]*,true,"b, twin"/s);
});

test.each([
  [{ costs: 'a=1,b=1' }, /no price for "c", "rough" and "twin"/],
  [{ costs: 'twim=1,*=1' }, /"twim".*"twin"/],
  [{ costs: 'a=-1,*=1' }, /negative/],
  [{ costs: 'a=1,a=2,*=1' }, /"a" is given twice/],
  [{ costs: 't*=1,twin=2,*=1' }, /"twin" has two prices/],
  [{ costs: 'a=cheap' }, /not "a=cheap"/],
  [{ costs: fileWith('name,cost\na,1\nb,\n') }, /gives "b" the cost "", which is not a number/],
  [{ costs: fileWith('name,cost\na,n/a\nb,1\n*,2\n') }, /gives "a" the cost "n\/a"/],
  [{ budget: 3 }, /needs `costs`/],
  [{ costs: '*=1', size: 2 }, /`size`/],
  [{ costs: '*=1', preset: 'honest' }, /`costs`.*preset/],
  [{ together: ['x=a,b', 'x=b,c'] }, /two sets are named "x"/],
])('refuses %o', (options, message) => expect(choose(options)).rejects.toThrow(message));

test('a least size fills up a set that would be smaller, and leaves a larger one alone', async () => {
  const data = simpleTable();
  expect(await choose({ minSize: 2 }, data)).toMatchObject({ selected: ['a', expect.any(String)] });
  expect((await choose({ minSize: 1 })).selected).toEqual((await choose({})).selected);
});
