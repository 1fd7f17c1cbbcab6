// The procedure on made-up risks, so that each decision has a known answer.
import { parseOptions, Random, replay } from '@forestep/core';
import { expect, test } from 'vitest';
import { forestOptions, procedureOptions, selectAndFit, settingsOf } from '../src/index.js';
import { shadowCheck } from '../src/tests.js';

const candidate = (name) => ({ name, variables: [{ name, column: name, levels: [] }] });

function specOf(names, options = {}, start = []) {
  const settings = settingsOf(parseOptions(forestOptions.extend(procedureOptions.shape), options));
  return {
    settings,
    frame: { response: 'y', rows: 1000 },
    start: start.map(candidate),
    candidates: names.map(candidate),
    about: { warnings: [] },
  };
}

/** Each variable lowers the risk by its gain; any other, shadows included, by `smoothing`. */
function run(spec, gains, smoothing = -0.01) {
  const outcomes = new Map();
  for (;;) {
    const next = replay(selectAndFit(spec), outcomes);
    if ('result' in next) return next.result;
    // One at a time and last first: neither may matter.
    const { id, kind, forest } = next.tasks.at(-1);
    const gain = forest.inputs.reduce(
      (total, { column, shadow }) => total + ((!shadow && gains[column]) || smoothing),
      0,
    );
    const risk = 1 - gain + 1e-4 * new Random(id).normal();
    outcomes.set(
      id,
      {
        fit: risk,
        profile: forest.levels.map(() => risk),
        model: {
          risk,
          calibration: { pit: [], ranks: [], reliability: [], quantileReliability: [] },
          effects: [],
          views: [],
          correlations: [],
        },
      }[kind],
    );
  }
}

const LETTERS = [...'abcdefghijklmn'];

test('variables enter by gain, and the rejected step is kept', () => {
  const result = run(specOf(LETTERS), { c: 0.1, f: 0.3 });
  expect(result).toMatchObject({ selected: ['f', 'c'], stop: { reason: 'binomial' } });
  expect(result.steps.map(({ accepted, binomial }) => [accepted, binomial.wins, binomial.pairs])).toEqual([
    [true, 13, 13],
    [true, 12, 12],
    [false, 0, 11],
  ]);
  expect(result.risk).toBe(result.steps[1].risks.c);
});

test('where any variable lowers the risk, the shadows stop what the published rule accepts', () => {
  expect(run(specOf(LETTERS), {}, 0.01)).toMatchObject({ selected: [], stop: { reason: 'shadow' } });
  const paper = run(specOf(LETTERS, { preset: 'paper' }), {}, 0.01);
  expect(paper.selected).toHaveLength(9);
  expect(paper.warnings.join()).toContain('only 4 pairs');
});

test('shadows fill the binomial test up to ten pairs', () => {
  const result = run(specOf(['a', 'b']), { a: 0.2, b: 0.1 });
  expect(result).toMatchObject({ selected: ['a', 'b'], stop: { reason: 'exhausted' } });
  expect(result.steps.map(({ binomial }) => binomial.pairs)).toEqual([10, 10]);
});

test('start variables come first and do not count as steps', () => {
  const result = run(specOf(LETTERS, { maxSteps: 1 }, ['z']), { a: 0.2, b: 0.1 });
  expect(result).toMatchObject({ selected: ['z', 'a'], stop: { reason: 'max-steps' } });
  expect(result.startRisk).toBeCloseTo(1.01, 2);
});

test('a tie goes to the first name', () => {
  const spec = specOf(['a', 'b']);
  const outcomes = new Map(replay(selectAndFit(spec), new Map()).tasks.map(({ id }) => [id, 1]));
  expect(replay(selectAndFit(spec), outcomes).tasks[0].id).toBe('["a","b"]');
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
