import { expect, test } from 'vitest';
import { decode } from '../src/formats/netcdf/variable.js';

function decodeTime(units, value, knowsSymbols) {
  const warnings = [];
  const variable = { name: 't', dimensions: [], attributes: { units }, read: () => Float64Array.of(value) };
  return [decode(variable, warnings, knowsSymbols)(0), warnings.join()];
}

test.each([
  ['ms since 2020-01-01', 7.2e6, '2020-01-01T02:00Z'],
  ['msec since 2020-01-01 00:00:00', 7.2e6, '2020-01-01T02:00Z'],
  ['us since 2020-01-01', 7.2e9, '2020-01-01T02:00Z'],
  ['ns since 2020-01-01', 7.2e12, '2020-01-01T02:00Z'],
  ['weeks since 2020-01-01', 2, '2020-01-15T00:00Z'],
  ['hours after 2020-01-01', 2, '2020-01-01T02:00Z'],
])('NetCDF times in %s are dates', (units, value, time) =>
  expect(decodeTime(units, value)).toEqual([new Date(time), '']),
);

test('times that cannot be read stay numbers with a warning, and those of an earlier model as they were', () => {
  expect(decodeTime('ticks since 2020-01-01', 5)).toEqual([5, expect.stringMatching(/so it is read as numbers/)]);
  expect(decodeTime('ms since 2020-01-01', 5, false)).toEqual([5, '']);
});
