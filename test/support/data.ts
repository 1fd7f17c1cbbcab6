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

/** Stations by lead times by years. The forecast's error follows the ensemble's spread and the first of `extra`. */
export function forecastTable({ stations = ['00983', '02014'], leads = [24], years = 3, days = 60, extra = 2 } = {}) {
  const perGroup = years * days;
  return tableOf(stations.length * leads.length * perGroup, (random, row) => {
    const group = Math.floor(row / perGroup);
    const [truth, spread] = [10 + 5 * random.normal(), Math.exp(random.normal() / 3)];
    const others = Array.from({ length: extra }, () => random.normal());
    const lead = leads[group % leads.length];
    const round = (value) => Math.round(100 * value) / 100;
    return {
      station: stations[Math.floor(group / leads.length)],
      lead,
      date: new Date(Date.UTC(2015 + Math.floor((row % perGroup) / days), 3, 15 + (row % days)))
        .toISOString()
        .slice(0, 10),
      obs: round(truth + 2 * others[0] + (0.5 + lead / 96) * spread * random.normal()),
      ...Object.fromEntries([1, 2, 3, 4, 5].map((member) => [`t.${member}`, round(truth + spread * random.normal())])),
      ...Object.fromEntries(others.map((value, index) => [`p${index + 1}`, round(value)])),
    };
  });
}
