// The published procedure on made-up risks, so that each decision has a known answer.
import { Replay, sum } from '@forestep/core';
import { describe, expect, test } from 'vitest';
import { selectAndFit } from '../src/index.js';
import { shadowCheck } from '../src/tests.js';
import { LETTERS, runOn, specOf } from './made-up.js';

const replay = (procedure, outcomes) => new Replay(procedure, outcomes).advance();

/** Each variable lowers the risk by its gain; any other, shadows included, by `smoothing`. */
const run = (spec, gains, { smoothing = -0.01 } = {}) =>
  runOn(spec, (names) => 1 - sum(names.map((name) => gains[name] ?? smoothing)));

test('variables enter by gain, and the rejected step is kept', () => {
  const result = run(specOf(LETTERS, { preset: 'honest' }), { c: 0.1, f: 0.3 });
  expect(result).toMatchObject({ selected: ['f', 'c'], stop: { reason: 'binomial' } });
  expect(
    result.steps.map(({ accepted, binomial, shadow }) => [
      accepted,
      binomial.wins,
      binomial.pairs,
      shadow.risks.length,
    ]),
  ).toEqual([
    [true, 13, 13, 20],
    [true, 12, 12, 20],
    [false, 0, 11, 20],
  ]);
  expect(result.risk).toBe(result.steps[1].risks.c);
});

test('where any variable lowers the risk, the shadows stop the selection', () => {
  expect(run(specOf(LETTERS, { preset: 'honest' }), {}, { smoothing: 0.01 })).toMatchObject({
    selected: [],
    stop: { reason: 'shadow' },
  });
});

describe.each(['honest', 'default'])('under the preset %s', (preset) => {
  test('shadows fill the binomial test up to ten pairs', () => {
    const result = run(specOf(['a', 'b'], { preset }), { a: 0.2, b: 0.1 });
    expect(result).toMatchObject({ selected: ['a', 'b'], stop: { reason: 'exhausted' } });
    expect(result.steps.map(({ binomial }) => binomial.pairs)).toEqual([10, 10]);
  });

  test('start variables come first and do not count as steps', () => {
    const result = run(specOf(LETTERS, { preset, maxSteps: 1 }, ['z']), { a: 0.2, b: 0.1, z: 0.05 });
    expect(result).toMatchObject({ selected: ['z', 'a'], stop: { reason: 'max-steps' } });
    expect(result.startRisk).toBeCloseTo(0.95, 2);
  });
});

test('a tie goes to the first name', () => {
  const spec = specOf(['a', 'b'], { preset: 'honest' });
  const outcomes = new Map(replay(selectAndFit(spec), new Map()).tasks.map(({ id }) => [id, 1]));
  expect(replay(selectAndFit(spec), outcomes).tasks.map(({ label }) => label)).toContain('shadow 1 of a');
});

test('the published rule accepts whatever lowers the risk', () => {
  const paper = run(specOf(LETTERS, { preset: 'paper' }), {}, { smoothing: 0.01 });
  expect(paper.selected).toHaveLength(9);
  expect(paper.warnings.join()).toContain('only 4 pairs');
});

test('the shadow check, worked by hand', () => {
  // Mean 2 and sd 1, so t = 2 / √(4/3) = √3, whose tail with 2 degrees of freedom is ½ − √3 / (2√5).
  expect(shadowCheck(0, [1, 2, 3], 4, 0).p).toBeCloseTo(4 * (0.5 - Math.sqrt(3 / 20)), 6);
  // With skew 1, t = 14 becomes 6 (∛8 − 1) + 1/6 = 37/6.
  expect(shadowCheck(2 - 14 * Math.sqrt(4 / 3), [1, 2, 3], 1, 1).p).toBeCloseTo(
    0.5 - 37 / (2 * Math.sqrt(72 + 37 ** 2)),
    6,
  );
  expect([0.5, 1].map((risk) => shadowCheck(risk, [1, 1], 4, 1).p)).toEqual([0, 1]);
});
