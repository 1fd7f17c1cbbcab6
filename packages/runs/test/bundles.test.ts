import { range } from '@forestep/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bundleTasks } from '../src/index.js';

const task = (name, rows) => ({
  kind: { model: 'model', candidate: 'score' }[name] ?? 'fit',
  forest: { trees: 100, frame: { rows }, inputs: [{}, {}], method: { name: name ? 'boosted' : 'honest' } },
});

test('every task is in exactly one bundle, and only the scores of candidates share one', () => {
  const kinds = fc.array(fc.constantFrom('candidate', 'candidate', 'model', undefined), { maxLength: 80 });
  fc.assert(
    fc.property(kinds, fc.integer({ min: 20, max: 1e5 }), fc.integer({ min: -5, max: 200 }), (names, rows, idle) => {
      const tasks = names.map((name) => task(name, rows));
      const bundles = bundleTasks(tasks, idle);
      expect(
        bundles
          .flat()
          .map((own) => tasks.indexOf(own))
          .sort((a, b) => a - b),
      ).toEqual(range(tasks.length));
      for (const bundle of bundles.filter(({ length }) => length !== 1))
        expect(new Set(bundle.map(({ kind, forest }) => `${forest.method.name} ${kind}`))).toEqual(
          new Set(['boosted score']),
        );
    }),
    { seed: 1 },
  );
});

test('a busy cluster gets few bundles, and idle threads one each', () => {
  const tasks = range(12).map(() => task('candidate', 2000));
  expect([0, 2, 8].map((idle) => bundleTasks(tasks, idle).length)).toEqual([1, 2, 8]);
});
