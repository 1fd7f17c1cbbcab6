// The procedure on made-up risks, so that each decision has a known answer.
import { parseOptions, Random, Replay, range, sum } from '@forestep/core';
import { describe, expect, test } from 'vitest';
import { forestOptions, procedureOptions, resolveSettings, selectAndFit } from '../src/index.js';
import { shadowCheck } from '../src/tests.js';

const replay = (procedure, outcomes) => new Replay(procedure, outcomes).advance();
const candidate = (name) => ({ name, variables: [{ name, column: name, levels: [] }] });

function specOf(names, options = {}, start = [], rows = 1000) {
  const settings = resolveSettings(parseOptions(forestOptions.extend(procedureOptions.shape), options));
  return {
    settings,
    frame: { response: 'y', rows },
    start: start.map(candidate),
    candidates: names.map(candidate),
    about: { warnings: [], rows: { used: rows } },
  };
}

/**
 * Each variable lowers the risk by its gain; any other, shadows included, by `smoothing`. The whole model also gets the
 * `hidden` gains. A short forest's risk is higher by `short`. A variable shows its gain only on as many rows as it `needs`.
 * The result comes with the `tasks` that were asked for.
 */
function run(spec, gains, { smoothing = -0.01, hidden = {}, short = () => 0.002, units = 1000, needs = {} } = {}) {
  const [outcomes, tasks] = [new Map(), []];
  for (;;) {
    const next = replay(selectAndFit(spec), outcomes);
    if ('result' in next) return { ...next.result, tasks };
    // One at a time and last first: neither may matter.
    const task = next.tasks.at(-1);
    const { id, kind, forest, label } = task;
    const gain = sum(
      forest.inputs.map(
        ({ column, shadow }) => (!shadow && forest.frame.rows >= (needs[column] ?? 0) && gains[column]) || smoothing,
      ),
    );
    const random = new Random(id);
    const risk = 1 - gain + 1e-4 * random.normal();
    const modelRisk = 1 - sum(forest.inputs.map(({ column }) => gains[column] ?? hidden[column] ?? 0));
    const calibration = { pit: [], ranks: [], reliability: [], quantileReliability: [] };
    const partRisks = range(30).map(() => modelRisk + 0.001 * random.normal());
    const piece = '0'.repeat(32);
    const byKind = {
      fit: risk + (id.endsWith(' short') ? short(label) : 0),
      centre: { piece },
      strand: { piece, isLast: true, seen: 1 },
      profile: forest.levels.map(() => risk),
      assessment: { risk: modelRisk, partRisks, units, profile: range(7).fill(modelRisk) },
      model: { risk, calibration, effects: [], views: [], correlations: [] },
    };
    tasks.push(task);
    outcomes.set(id, byKind[kind]);
  }
}

const LETTERS = [...'abcdefghijklmn'];

describe.each([{ preset: 'honest' }, { thorough: true }])('with %o', (options) => {
  test('variables enter by gain, and the rejected step is kept', () => {
    const result = run(specOf(LETTERS, options), { c: 0.1, f: 0.3 });
    expect(result).toMatchObject({ selected: ['f', 'c'], stop: { reason: 'binomial' } });
    expect(result.steps.map(({ accepted, binomial }) => [accepted, binomial.wins, binomial.pairs])).toEqual([
      [true, 13, 13],
      [true, 12, 12],
      [false, 0, 11],
    ]);
    expect(result.risk).toBe(result.steps[1].modelRisk ?? result.steps[1].risks.c);
    expect(result.steps.map(({ short, shadow }) => [short, shadow.risks.length])).toEqual(
      range(3).fill([undefined, 20]),
    );
  });
});

describe.each(['honest', 'default'])('under the preset %s', (preset) => {
  test('where any variable lowers the risk, the shadows stop the selection', () => {
    expect(run(specOf(LETTERS, { preset }), {}, { smoothing: 0.01 })).toMatchObject({
      selected: [],
      stop: { reason: 'shadow' },
    });
  });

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

  test('a tie goes to the first name', () => {
    const spec = specOf(['a', 'b'], { preset });
    const outcomes = new Map(replay(selectAndFit(spec), new Map()).tasks.map(({ id }) => [id, 1]));
    expect(replay(selectAndFit(spec), outcomes).tasks.map(({ label }) => label)).toContain('shadow 1 of a');
  });
});

test('the published rule accepts whatever lowers the risk', () => {
  const paper = run(specOf(LETTERS, { preset: 'paper' }), {}, { smoothing: 0.01 });
  expect(paper.selected).toHaveLength(9);
  expect(paper.warnings.join()).toContain('only 4 pairs');
});

describe('shortcuts', () => {
  test('only finalists get full forests, clear verdicts take eight shadows, and no step follows a rejection', () => {
    const { selected, steps, tasks, stop } = run(specOf(LETTERS), { c: 0.1, f: 0.3 });
    expect([selected, stop.reason]).toEqual([['f', 'c'], 'shadow']);
    expect(steps.map(({ risks, short }) => [Object.keys(risks).length, short.length])).toEqual([
      [14, 10],
      [13, 9],
      [12, 8],
    ]);
    expect(steps.map(({ shadow, binomial }) => [shadow.risks.length, binomial.pairs])).toEqual([
      [8, 13],
      [8, 12],
      [8, 0],
    ]);
    expect(Math.max(...tasks.filter(({ kind }) => kind === 'fit').map(({ forest }) => forest.inputs.length))).toBe(3);
  });

  test('a doubtful verdict takes all shadows', () => {
    const { steps } = run(specOf(LETTERS, { within: 'off' }), { c: 6e-4 }, { smoothing: 1e-9 });
    expect(steps[0]).toMatchObject({ winner: 'c', shadow: { risks: { length: 20 } } });
  });

  test('no candidate wins on a short forest alone', () => {
    const [step] = run(specOf(LETTERS), { c: 0.1 }, { short: (name) => (name === 'c' ? 0 : -0.2) }).steps;
    expect(step).toMatchObject({ winner: 'c', accepted: true, risks: { c: expect.closeTo(0.9, 3) } });
    expect(step.short).toBeUndefined();
  });
});

describe('on a large table', () => {
  const spec = specOf(LETTERS, {}, [], 64_000);
  const gains = { c: 0.1, f: 0.3, k: 0.05 };
  const rowsOfFits = ({ tasks }) => tasks.filter(({ kind }) => kind === 'fit').map(({ forest }) => forest.frame.rows);

  test('plain variables enter on few rows, a faint one on more, and only all rows can end the selection', () => {
    const result = run(spec, gains, { needs: { k: 10_000 } });
    expect(result.steps.map(({ winner, accepted, rows }) => [accepted && winner, rows])).toEqual([
      ['f', 4000],
      ['c', 4000],
      ['k', 16_000],
      [false, undefined],
    ]);
    expect(rowsOfFits(result)).toEqual(rowsOfFits(result).toSorted((a, b) => a - b));
    expect(rowsOfFits(result).at(-1)).toBe(64_000);
  });

  test('--thorough uses all rows throughout', () => {
    expect(new Set(rowsOfFits(run(specOf(LETTERS, { thorough: true }, [], 64_000), gains)))).toEqual(new Set([64_000]));
  });
});

describe('where the remaining candidates help only together', () => {
  const hidden = Object.fromEntries(LETTERS.slice(1).map((name) => [name, 0.004]));

  test.each([
    [undefined, 12],
    ['3%', 8],
    [0.2, 1],
    ['off', 1],
  ])('--within %s ends with %i variables', (within, count) => {
    const { selected, keptForSkill, steps, risk, fullRisk } = run(specOf(LETTERS, { within }), { a: 0.1 }, { hidden });
    expect([selected.length, selected[0], keptForSkill]).toEqual([count, 'a', selected.slice(1)]);
    expect(steps.filter((step) => step.keptForSkill).map(({ winner }) => winner)).toEqual(keptForSkill);
    expect([risk, fullRisk]).toEqual([expect.closeTo(0.904 - 0.004 * count, 9), expect.closeTo(0.848, 9)]);
  });

  test('a lead that tuning on few blocks could explain starts no selection', () => {
    expect(run(specOf(LETTERS), {}, { hidden, units: 20 }).selected).toEqual([]);
    expect(run(specOf(LETTERS), {}, { hidden, units: 200 }).selected.length).toBeGreaterThan(10);
  });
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
