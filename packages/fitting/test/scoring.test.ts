// The score of a set and the screen, on a table whose true distribution is known.
import { evenLevels, mean, normalQuantile, pinball, Random, range, standardDeviation } from '@forestep/core';
import { expect, test } from 'vitest';
import { scoreSet, screenEntrants } from '../src/index.js';

const ROWS = 2000;
const LEVELS = evenLevels(9);
const random = new Random(1, 'scoring');
const [shift, spread, factor, noise, error] = range(5).map(() => Float64Array.from(range(ROWS), () => random.normal()));
const quantileAt = (row, normal) => 2 * shift[row] + shift[row] * factor[row] + Math.exp(spread[row] / 2) * normal;
const y = error.map((own, row) => quantileAt(row, own));
const twin = shift.map((value) => value + random.normal() / 20);
const columns = new Map(Object.entries({ shift, spread, factor, noise, twin, y }));

const inputsOf = (names) => names.map((column) => ({ column, levels: 0 }));
const designOf = (names) => ({
  frame: { response: 'y', rows: ROWS },
  inputs: inputsOf(names),
  ...{
    trees: 30,
    nodeSize: 10,
    sampleFraction: 0.5,
    levels: LEVELS,
    splitLevels: LEVELS,
    seed: 1,
    stream: names.join(),
  },
  method: { name: 'boosted', tunesNodeSize: true },
});
const score = (...names) => scoreSet(designOf(names), columns).outcome;

/** Returns how many standard errors the second score is lower. */
function findLead(first, second) {
  const differences = first.partRisks.map((risk, part) => risk - second.partRisks[part]);
  return mean(differences) / (standardDeviation(differences) / Math.sqrt(differences.length));
}

test("the true set's score is a little above the risk of the truth, and is the mean of its parts", () => {
  const best =
    2 *
    mean(
      range(ROWS).flatMap((row) =>
        LEVELS.map((level) => pinball(y[row] - quantileAt(row, normalQuantile(level)), level)),
      ),
    );
  const { risk, partRisks } = score('factor', 'shift', 'spread');
  expect(risk / best).toBeGreaterThan(1);
  expect(risk / best).toBeLessThan(1.12);
  expect([partRisks.length, mean(partRisks)]).toEqual([30, expect.closeTo(risk, 9)]);
});

test('a shift, an interaction and a spread each lower the score clearly, and noise or a twin does not', () => {
  const path = [score(), score('shift'), score('factor', 'shift'), score('factor', 'shift', 'spread')];
  for (const at of range(3)) expect(findLead(path[at], path[at + 1])).toBeGreaterThan(3);
  for (const idle of ['noise', 'twin'])
    expect(findLead(path[3], score('factor', 'shift', 'spread', idle))).toBeLessThan(2);
});

test('a score does not depend on what the thread did before', () => {
  const first = score('shift', 'spread');
  score('noise');
  screenEntrants({ forest: designOf(['factor']), entrants: [inputsOf(['shift'])] }, columns);
  expect(score('shift', 'spread')).toEqual(first);
});

test('given the shift, the screen sees the interaction and the spread, and nothing in its twin or in noise', () => {
  const entrants = ['factor', 'spread', 'twin', 'noise'].map((name) => inputsOf([name]));
  const gains = screenEntrants({ forest: designOf(['shift']), entrants }, columns);
  expect(Math.min(...gains.slice(0, 2))).toBeGreaterThan(0.01);
  expect(Math.max(...gains.slice(2))).toBeLessThan(0.004);
});
