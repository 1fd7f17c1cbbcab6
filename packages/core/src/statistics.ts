type Numbers = ArrayLike<number>;

export function sum(values: Numbers): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total;
}

export function mean(values: Numbers): number {
  return sum(values) / values.length;
}

/** Without weights, this is the plain mean. */
export function weightedMean(values: Numbers, weights?: Numbers): number {
  return weights ? dot(values, weights) / sum(weights) : mean(values);
}

/** The denominator is n − 1. */
export function standardDeviation(values: Numbers): number {
  const centre = mean(values);
  let squares = 0;
  for (let index = 0; index < values.length; index++) squares += (values[index] - centre) * (values[index] - centre);
  return Math.sqrt(squares / (values.length - 1));
}

export function dot(a: Numbers, b: Numbers): number {
  let total = 0;
  for (let index = 0; index < a.length; index++) total += a[index] * b[index];
  return total;
}

/** Interpolates between the neighbouring values, as R and NumPy do by default. */
export function quantileOfSorted(sorted: Numbers, level: number): number {
  const position = (sorted.length - 1) * level;
  const below = Math.floor(position);
  return sorted[below] + (position - below) * (sorted[Math.ceil(position)] - sorted[below]);
}

/** Returns the smallest and largest value that is not NaN, and how many such values there are. */
export function extent(values: Numbers): { min: number; max: number; count: number } {
  let min = Number.POSITIVE_INFINITY;
  let max = Number.NEGATIVE_INFINITY;
  let count = 0;
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (value < min) min = value;
    if (value > max) max = value;
    if (!Number.isNaN(value)) count++;
  }
  return { min, max, count };
}

export function range(length: number): number[] {
  const indexes: number[] = [];
  for (let index = 0, end = Math.floor(length); index < end; index++) indexes.push(index);
  return indexes;
}

/** Rounds to significant digits, for numbers that are only shown or drawn. */
export function rounded(value: number, digits = 6): number {
  return Number(value.toPrecision(digits));
}

/** Drops the rounding error of binary arithmetic, so that 3.4 − 1.9 ties with 3.5 − 2 as it does on paper. */
export function difference(a: number, b: number): number {
  const scale = 10 ** (13 - Math.floor(Math.log10(Math.max(Math.abs(a), Math.abs(b)))));
  return scale >= 1 && scale <= 1e22 ? Math.round((a - b) * scale) / scale + 0 : a - b;
}

/** A 32-bit 0.1 is a little more than 0.1, but was written as that, and so does not exceed it. */
export function exceeds(value: number, threshold: number): boolean {
  return value > threshold && value !== Math.fround(threshold);
}

/** Returns the least-squares line of y on x. It is flat where x does not vary. */
export function fittedLine(x: Numbers, y: Numbers): { intercept: number; slope: number } {
  const [meanX, meanY] = [mean(x), mean(y)];
  const centred = Float64Array.from(x, (value) => value - meanX);
  const slope = dot(centred, y) / dot(centred, centred) || 0;
  return { intercept: meanY - slope * meanX, slope };
}

/** Returns Pearson's correlation, or NaN where either list does not vary. */
export function correlation(x: Numbers, y: Numbers): number {
  const [spreadX, spreadY] = [standardDeviation(x), standardDeviation(y)];
  return spreadX > 0 && spreadY > 0 ? (fittedLine(x, y).slope * spreadX) / spreadY : Number.NaN;
}
