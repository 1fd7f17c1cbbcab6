import { expect, test } from 'vitest';
import { binomialTail, studentTail } from '../src/index.js';

test('the binomial tail is exact, also for thousands of pairs', () => {
  expect(binomialTail(24, 24)).toBe(2 ** -24);
  expect(binomialTail(9, 10)).toBe(11 / 1024);
  expect(binomialTail(0, 0)).toBe(1);
  expect(binomialTail(1001, 2001)).toBe(0.5);
});

test("Student's tail matches the closed form for two degrees of freedom, and a printed table", () => {
  for (const t of [-3, 0, 0.5, 40])
    expect(studentTail(t, 2) / (0.5 - t / (2 * Math.sqrt(2 + t * t)))).toBeCloseTo(1, 6);
  expect(studentTail(2.093, 19)).toBeCloseTo(0.025, 5);
});
