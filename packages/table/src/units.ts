// Knows the units that weather data come in, and how to get from one to another.
import { rounded } from '@forestep/core';

/** A value times `scale`, plus `offset`, is in the kind's base unit. */
const UNITS: [spelling: RegExp, kind: string, scale: number, offset?: number][] = [
  [/^(k|kelvin|deg(rees?)?k)$/, 'temperature', 1, -273.15],
  [/^((°|deg(rees?)?)?c|(deg(rees?)?)?celsius)$/, 'temperature', 1],
  [/^((°|deg(rees?)?)?f|(deg(rees?)?)?fahrenheit)$/, 'temperature', 5 / 9, -160 / 9],
  [/^pa$/, 'pressure', 1],
  [/^(hpa|mbar|mb|millibars?)$/, 'pressure', 100],
  [/^kpa$/, 'pressure', 1000],
  [/^(mm|kgm-2|kg\/m2)$/, 'length', 1],
  [/^cm$/, 'length', 10],
  [/^(m|met(er|re)s?)$/, 'length', 1000],
  [/^km$/, 'length', 1e6],
  [/^(m\/s|ms-1)$/, 'speed', 1],
  [/^(km\/h|kmh-1)$/, 'speed', 1 / 3.6],
  [/^(kn|kts?|knots?)$/, 'speed', 1852 / 3600],
  [/^(ns|nanoseconds?)$/, 'duration', 1 / 3.6e12],
  [/^(us|microseconds?)$/, 'duration', 1 / 3.6e9],
  [/^(ms|milliseconds?)$/, 'duration', 1 / 3.6e6],
  [/^(s|secs?|seconds?)$/, 'duration', 1 / 3600],
  [/^(mins?|minutes?)$/, 'duration', 1 / 60],
  [/^(h|hrs?|hours?)$/, 'duration', 1],
  [/^(d|days?)$/, 'duration', 24],
];

function simplify(units: string): string {
  return units.toLowerCase().replace(/[\s_*^()[\]]/g, '');
}

/** Returns undefined where either unit is unknown, or they measure different things. */
export function findConversion(from: string, to: string): ((value: number) => number) | 'same' | undefined {
  const [source, target] = [from, to].map((units) => UNITS.find(([spelling]) => spelling.test(simplify(units))));
  if (simplify(from) === simplify(to) || (source && source === target)) return 'same';
  if (!source || source[1] !== target?.[1]) return undefined;
  const [[, , scale, offset = 0], [, , targetScale, targetOffset = 0]] = [source, target];
  return (value) => rounded((value * scale + offset - targetOffset) / targetScale, 12);
}
