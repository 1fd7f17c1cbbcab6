import { estimateWorkLeft } from '@forestep/cluster';
import { Random, range, sum } from '@forestep/core';
import { expect, test } from 'vitest';
import { TimeLeft } from '../src/pace.js';

/** Replays runs that share `served` seconds of a thread in each second, four at a time. Returns estimate over truth. */
function replay(sizes, served) {
  const [timeLeft, queued, estimates] = [new TimeLeft(), [...sizes], []];
  let [going, spent, done, second] = [[], 0, 0, 0];
  for (; done < sizes.length; second++) {
    while (going.length < 4 && queued.length > 0) going.push({ size: queued.shift(), spent: 0 });
    for (const run of going) run.spent += served / going.length;
    spent += served;
    done += going.filter((run) => run.spent >= run.size).length;
    going = going.filter((run) => run.spent < run.size);
    const seconds = estimateWorkLeft({ spent, going: going.map((run) => run.spent), queued: queued.length, done });
    const batch = { id: 'a', runs: { total: sizes.length }, spent: 1000 * spent };
    estimates.push(timeLeft.estimate(1000 * second, [batch], new Map([['a', { seconds, isWhole: done > 0 }]]))[0]);
  }
  // In the last tenth, the luck of single runs decides.
  return estimates.flatMap((estimate, at) => (estimate && at < 0.9 * second ? estimate / (second - at) : []));
}

test.each([
  ['eight equal runs, which end in two waves', 8, 0, 2],
  ['the same on a machine that gives them a quarter of a thread', 8, 0, 0.25],
  ['forty runs of unequal length', 40, 0.3, 2],
])('time left follows the clock for %s', (_, count, spread, served) => {
  const random = new Random(1, 'sizes');
  const ratios = replay(
    range(count).map(() => 60 * Math.exp(spread * random.normal())),
    served,
  );
  expect(ratios.length).toBeGreaterThan(50);
  expect(
    [Math.min(...ratios) > 0.6, Math.max(...ratios) < 1.6],
    `${Math.min(...ratios)} to ${Math.max(...ratios)}`,
  ).toEqual([true, true]);
  expect(Math.abs(sum(ratios) / ratios.length - 1)).toBeLessThan(0.15);
});

test("a single run's estimate starts anew with each round", () => {
  const timeLeft = new TimeLeft();
  const at = (second, done, total) =>
    timeLeft.estimate(
      1000 * second,
      [{ id: 'a', runs: { total: 1 }, current: { stage: 'step 2', done, total } }],
      new Map(),
    )[0];
  expect([at(0, 0, 1000), at(1, 500, 1000), at(2, 0, 10), at(12, 1, 10)]).toEqual([undefined, 1, undefined, 90]);
});
