// The default's selection on tables that are wide, short or otherwise hard.
import { readFileSync } from 'node:fs';
import { mean, pinball, range } from '@forestep/core';
import { fit, predict, report, select, simulate } from 'forestep';
import { describe, expect, test } from 'vitest';
import { simpleTable, tableOf } from './support/data.js';
import { csvFile, scratch } from './support/files.js';
import { cli, startCli, until } from './support/processes.js';
import { describeShared, shared } from './support/shared.js';
import { splitWide } from './support/wide.js';

const normalTable = (rows, columns, respond, seed) =>
  tableOf(
    rows,
    (random) => {
      const x = range(columns).map(() => random.normal());
      return { ...Object.fromEntries(x.map((value, at) => [`x${at + 1}`, value])), y: respond(x, random) };
    },
    seed,
  );
const selectedIn = async (data, options) => (await select(data, { target: 'y', ...options })).selected.toSorted();

describe('the frontier', () => {
  const data = simulate({ model: 1, rows: 600 });

  test("has the final model's risks of the selected set and of one with three more, and the report shows them", async () => {
    const result = await select(data, { target: 'y' });
    const checked = result.frontier.filter(({ finalRisk }) => finalRisk !== undefined);
    expect(checked.map(({ variables }) => variables.length - result.selected.length)).toEqual([0, 3]);
    expect(checked[0].finalRisk / result.forest.risk).toBeCloseTo(1, 1);
    expect(await report(result)).toContain('The final model checked the choice');
  });

  test('has the selected set and larger ones, and --size gives each of them', async () => {
    const result = await select(data, { target: 'y' });
    const { selected, frontier, risk } = result;
    expect(frontier.map(({ variables }) => variables.length)).toEqual(range(frontier.length));
    expect(frontier.length).toBeGreaterThan(selected.length + 3);
    expect(frontier[selected.length]).toMatchObject({ variables: selected, risk });
    for (const size of [1, 2]) {
      const sized = await select(data, { target: 'y', size });
      expect(sized).toMatchObject({
        selected: frontier[size].variables,
        risk: frontier[size].risk,
        stop: { reason: 'size' },
      });
      expect(sized.forest.variables).toHaveLength(size);
    }
    expect(await report(result)).toContain('The best set that was found of each size');
  });

  test('scores a set the same however the search came to it', async () => {
    const { selected, risk } = await select(data, { target: 'y' });
    expect((await select(data, { target: 'y', start: selected.toReversed(), maxSteps: 1 })).startRisk).toBe(risk);
  });

  test.each([
    [{ size: 26 }, /more than the 25 usable/],
    [{ size: 1, start: 'X1,X2' }, /too small for the 2/],
    [{ size: 2, within: 0.1 }, /`within` cannot be given too/],
    [{ size: 2, preset: 'paper' }, /use `maxSteps`/],
  ])('refuses %o', (options, message) => expect(select(data, { target: 'y', ...options })).rejects.toThrow(message));
});

test('more levels do not change what counts as proved', async () => {
  const data = normalTable(500, 30, (x, random) => 2 * x[0] + x[1] + 0.7 * x[2] + random.normal());
  for (const quantiles of [undefined, 19, 49])
    expect(await selectedIn(data, { quantiles })).toEqual(['x1', 'x2', 'x3']);
});

test('50 rows by 2,000 give the planted set, and noise gives nothing', async () => {
  expect(await selectedIn(normalTable(50, 2000, (x, random) => 3 * x[0] + 2 * x[1] + random.normal() / 2))).toEqual([
    'x1',
    'x2',
  ]);
  expect(await selectedIn(normalTable(50, 2000, (_, random) => random.normal()))).toEqual([]);
});

test('a rare event of one variable is found, and nothing else', async () => {
  for (const seed of range(4)) {
    const data = normalTable(4000, 25, (x, random) => x[0] + random.normal() + 10 * (x[1] > 2.576), seed);
    expect(await selectedIn(data)).toEqual(['x1', 'x2']);
  }
});

describe('extreme responses', () => {
  const flagged = (respond) =>
    simpleTable(2000, (row, _, at) => ({ flag: Number(at % 125 === 3), y: at % 125 === 3 ? respond(row) : row.y }));
  const mediansOf = async ({ model }) => [...(await predict(model, { a: [0, 1], flag: [1, 0] })).columns['q0.5']];

  test('are forecast where a variable explains them, also beside a lone wild cell', async () => {
    const data = flagged(({ y }) => 1000 + y);
    for (const y of [data.y, data.y.with(10, 2147483647)]) {
      const result = await fit({ ...data, y }, { target: 'y', variables: 'a,flag' });
      const [event, usual] = await mediansOf(result);
      expect(Math.abs(event - 1000)).toBeLessThan(20);
      expect(Math.abs(usual - 2)).toBeLessThan(0.4);
      expect(result.warnings.filter((text) => text.includes('far beyond'))).toEqual(
        y === data.y ? [] : [expect.stringContaining('in 1 row: 2147483647')],
      );
    }
    expect(await selectedIn(data)).toEqual(['a', 'flag']);
  });

  test('are still wild where they are one code', async () => {
    const { warnings } = await fit(
      flagged(() => 54_321),
      { target: 'y', variables: 'a,flag' },
    );
    expect(warnings.join()).toContain('far beyond all its other values in 16 rows');
  });
});

test('replicates of a sample are left out together, so that its noise is not selected', async () => {
  const samples = normalTable(60, 20, (_, random) => random.normal());
  const data = tableOf(240, (random, row) => ({
    ...Object.fromEntries(Object.entries(samples).map(([name, values]) => [name, values[row % 60]])),
    y: samples.y[row % 60] + random.normal() / 3,
  }));
  expect(await select(data, { target: 'y' })).toMatchObject({
    selected: [],
    repeats: 180,
    warnings: [expect.stringContaining('180 rows repeat an earlier row in every candidate')],
  });
});

test('intervals from a few rows of many wavelengths hold on new rows', async () => {
  const spectra = (rows, seed) =>
    tableOf(
      rows,
      (random) => {
        const [level, tilt, ...peaks] = range(6).map(() => random.normal());
        const at = (wave) =>
          level +
          (tilt * wave) / 200 +
          mean(peaks.map((peak, own) => peak * Math.exp(-(((wave - 20 * own - 20) / 12) ** 2)))) +
          random.normal() / 100;
        return {
          ...Object.fromEntries(range(100).map((wave) => [`w${wave}`, at(wave)])),
          y: peaks[1] - peaks[2] / 2 + random.normal() / 2,
        };
      },
      seed,
    );
  const [fresh, covered] = [spectra(400, 100), []];
  for (const seed of range(8)) {
    const { model, selected } = await select(spectra(45, seed), { target: 'y' });
    expect(selected.length).toBeGreaterThan(0);
    expect(selected.length).toBeLessThan(15);
    const { columns } = await predict(model, fresh, { quantiles: [0.1, 0.9] });
    covered.push(mean(fresh.y.map((y, row) => Number(y >= columns['q0.1'][row] && y <= columns['q0.9'][row]))));
  }
  expect(Math.abs(mean(covered) - 0.8)).toBeLessThan(0.06);
});

test('a stopped run says which set leads, and goes on from its journal', async () => {
  const out = scratch('run');
  const args = ['select', csvFile(simulate({ model: 1, rows: 6000 })), '--target', 'y', '--threads', 1, '--out', out];
  const running = startCli(args);
  await until(() => running.stderr.includes('step 4'));
  running.child.kill('SIGINT');
  expect(await running.ended).toMatchObject({
    code: 130,
    stderr: expect.stringMatching(/best set so far is X\d+, X\d+/),
  });
  const before = readFileSync(`${out}/journal.log`, 'utf8');
  const { stderr, code } = await cli(args);
  expect([code, /^step \d+/m.exec(stderr)[0]]).toEqual([0, expect.stringMatching(/step [4-9]/)]);
  const ids = readFileSync(`${out}/journal.log`, 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => JSON.parse(line.slice(9))[1]);
  expect(ids.length).toBeGreaterThan(before.split('\n').length);
  expect(new Set(ids).size).toBe(ids.length);
});

describeShared('real and reported tables', () => {
  const caseOf = (name, target = 'y') => selectedIn(shared(`cases/selection/${name}.csv`), { target });

  test.each(['spectra-runaway', 'spectra-nothing'])('%s gives a few wavelengths', async (name) => {
    const { length } = await caseOf(name, 'sugar');
    expect(length).toBeGreaterThan(0);
    expect(length).toBeLessThan(10);
  });

  test('replicates gives nothing, and never-dropped only the two that count', async () => {
    expect([await caseOf('replicates'), await caseOf('never-dropped')]).toEqual([[], ['b3', 'b8']]);
  });

  // Its signal is spread over many faint variables, which suits no selection.
  test('solubility keeps under a third of its candidates, and loses under 8% on new rows', async () => {
    const { train, test: held, observed, names } = splitWide('solubility', 0);
    const levels = range(20).map((level) => (2 * level + 1) / 40);
    async function crpsOf({ model }) {
      const { columns } = await predict(model, held, { quantiles: levels });
      return (
        2 * mean(levels.map((level) => mean(observed.map((y, row) => pinball(y - columns[`q${level}`][row], level)))))
      );
    }
    const [few, all] = await Promise.all([
      select(train, { target: 'y' }),
      fit(train, { target: 'y', variables: names }),
    ]);
    expect(few.selected.length).toBeLessThan(names.length / 3);
    expect((await crpsOf(few)) / (await crpsOf(all))).toBeLessThan(1.08);
  });
});
