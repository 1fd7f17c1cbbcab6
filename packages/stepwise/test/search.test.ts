// The default's search on made-up risks, so that each decision has a known answer.
import { range, sum } from '@forestep/core';
import { describe, expect, test } from 'vitest';
import { LETTERS, runOn, specOf } from './made-up.js';

/** Each variable lowers the risk by its gain, whatever else is in. */
const additive = (gains) => (names) => 1 - sum(names.map((name) => gains[name] ?? 0));
const sets = ({ frontier }) => frontier.map(({ variables }) => variables.join(''));
const scored = ({ tasks }) => tasks.filter(({ kind }) => kind === 'score').map(({ forest }) => forest);

test('variables enter by gain, the rejected step is kept, and the frontier goes on past the choice', () => {
  const result = runOn(specOf(LETTERS), additive({ c: 0.1, f: 0.3 }));
  expect(result).toMatchObject({ selected: ['f', 'c'], keptForSkill: [], stop: { reason: 'shadow' }, fullRisk: 0.6 });
  expect(result.steps.map(({ accepted, modelRisk }) => [accepted, modelRisk])).toEqual([
    [true, 0.7],
    [true, 0.6],
    [false, undefined],
  ]);
  expect(result.frontier.map(({ variables, risk }) => [variables.length, risk])).toEqual(
    [1, 0.7, 0.6, 0.6, 0.6, 0.6].map((risk, size) => [size, risk]),
  );
  expect(result.frontier.every(({ error }) => error > 0 && error < 1e-3)).toBe(true);
});

describe('where only the final model can use some variables', () => {
  const quick = additive({ a: 0.3, b: 0.002, c: 0.0015, d: 0.001, e: 0.0005 });
  const finalRiskOf = additive({ a: 0.3, b: 0.05, c: 0.05, d: 0.05, e: 0.05 });
  const select = (options, rows, more) =>
    runOn(specOf(LETTERS, options, [], rows), quick, { ofShadow: 0.002, finalRiskOf, ...more });

  test('they are kept for skill, and the frontier has its risks and goes on past them', () => {
    const { selected, keptForSkill, frontier, stop } = select();
    expect([selected.join(''), keptForSkill.join(''), stop.reason]).toEqual(['abcde', 'bcde', 'within']);
    expect([1, 5, 8].map((size) => frontier[size].finalRisk)).toEqual(
      [0.7, 0.5, 0.5].map((own) => expect.closeTo(own)),
    );
  });

  test('unless its lead is within --within or the noise, or the rows are many', () => {
    for (const { selected } of [select({ within: 0.3 }), select({}, 1000, { noise: 0.5 }), select({}, 2001)])
      expect(selected).not.toContain('b');
  });
});

describe('where the first winner only stands in for two others', () => {
  const riskOf = (names) => {
    const own = sum(['b', 'c'].map((name) => 0.3 * names.includes(name)));
    return 1 - (names.includes('a') ? 0.4 + own / 3 : own);
  };

  test('it leaves again, and the steps tell only of those two', () => {
    const result = runOn(specOf(LETTERS), riskOf);
    expect(sets(result).slice(0, 2)).toEqual(['', 'a']);
    expect(result.selected.toSorted()).toEqual(['b', 'c']);
    expect(result.steps.filter(({ accepted }) => accepted).map(({ winner }) => winner)).toEqual(result.selected);
    expect(result.leaders.map((leader) => leader?.variables.join(''))).toContain('a');
    expect(result.leaders.findLast(Boolean)).toEqual({ variables: result.selected, risk: result.risk });
  });

  test.each([1, 2, 9])('--size %i gives that set of the frontier', (size) => {
    const { selected, frontier, stop } = runOn(specOf(LETTERS, { size }), riskOf);
    expect([selected.length, selected, stop.reason]).toEqual([size, frontier[size].variables, 'size']);
    expect(selected.includes('b') && selected.includes('c')).toBe(size > 1);
  });

  test('a given variable never leaves', () => {
    const result = runOn(specOf(LETTERS.slice(1), {}, ['a']), riskOf);
    expect(sets(result).every((set) => set.startsWith('a'))).toBe(true);
  });
});

describe('where the remaining candidates help only together', () => {
  const riskOf = additive({ ...Object.fromEntries(LETTERS.map((name) => [name, 0.004])), a: 0.1 });
  const select = (within) => runOn(specOf(LETTERS, { within }), riskOf, { ofShadow: 0.002 });

  test.each([
    [undefined, 12, 'within'],
    ['3%', 8, 'within'],
    [0.1, 1, 'shadow'],
    ['off', 1, 'shadow'],
  ])('--within %s ends with %i variables', (within, count, reason) => {
    const { selected, keptForSkill, steps, risk, stop } = select(within);
    expect([selected.length, selected[0], keptForSkill, stop.reason]).toEqual([count, 'a', selected.slice(1), reason]);
    expect(steps.filter((step) => step.keptForSkill).map(({ winner }) => winner)).toEqual(keptForSkill);
    expect(risk).toBeCloseTo(0.904 - 0.004 * count, 9);
  });

  test('the same gains are luck where shadows have them too', () => {
    expect(runOn(specOf(LETTERS), riskOf, { ofShadow: 0.005 }).selected).toEqual(['a']);
  });
});

test('a variable that passes the tests stays out if --within finds it too small, and the reason says so', () => {
  const riskOf = additive({ a: 0.3, b: 0.01 });
  expect(runOn(specOf(LETTERS), riskOf).selected).toEqual(['a', 'b']);
  expect(runOn(specOf(LETTERS, { within: 0.2 }), riskOf)).toMatchObject({
    selected: ['a'],
    stop: { reason: 'within' },
  });
});

test('a variable that has proved itself is kept however noisy the score is', () => {
  expect(runOn(specOf(LETTERS), additive({ a: 0.3, b: 0.02 }), { noise: 0.2 }).selected).toEqual(['a', 'b']);
});

test('thousands of candidates take no more scores than a few, unless --thorough is given', () => {
  const count = (names, options) => scored(runOn(specOf(names, options), additive({ c: 0.1, f: 0.3 }))).length;
  expect(count([...LETTERS, ...range(3000).map((at) => `x${at}`)])).toBe(count(LETTERS));
  expect(count(LETTERS, { thorough: true })).toBeGreaterThan(3 * count(LETTERS));
});

test('a long table is searched on a sample, which the result names, and modelled on all rows', () => {
  const result = runOn(specOf(LETTERS, {}, [], 64_000), additive({ c: 0.1, f: 0.3 }));
  expect([result.selected, result.searchRows]).toEqual([['f', 'c'], 20_000]);
  expect(new Set(scored(result).map(({ frame }) => frame.rows))).toEqual(new Set([20_000]));
  expect(result.tasks.find(({ kind }) => kind === 'model').forest.frame.rows).toBe(64_000);
});
