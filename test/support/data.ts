import { Random } from '@forestep/core';

/** Columns from a function that makes one row. */
export function tableOf(rows, makeRow, seed = 1) {
  const random = new Random(seed, 'test table');
  const made = Array.from({ length: rows }, (_, row) => makeRow(random, row));
  return Object.fromEntries(Object.keys(made[0]).map((name) => [name, made.map((row) => row[name])]));
}

/** y follows a, and b and c are noise. `change` may add to a row or alter it. */
export function simpleTable(rows = 300, change = () => ({}), seed = 1) {
  return tableOf(
    rows,
    (random, index) => {
      const [a, b, c, noise] = [0, 0, 0, 0].map(() => Math.round(1e4 * random.normal()) / 1e4);
      const row = { a, b, c, y: 2 * a + noise };
      return { ...row, ...change({ ...row, noise }, random, index) };
    },
    seed,
  );
}

export const isoDay = (day) => new Date(Date.UTC(2015, 0, 1 + day)).toISOString().slice(0, 10);
