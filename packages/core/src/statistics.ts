type Numbers = ArrayLike<number>;

export function sum(values: Numbers): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total;
}

export function mean(values: Numbers): number {
  return sum(values) / values.length;
}

/** With n − 1 in the denominator. */
export function standardDeviation(values: Numbers): number {
  const centre = mean(values);
  let squares = 0;
  for (let index = 0; index < values.length; index++) squares += (values[index] - centre) ** 2;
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

/** The smallest and largest value that is not NaN, and how many such values there are. */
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
  return Array.from({ length }, (_, index) => index);
}

/** Rounds to significant digits, for numbers that are only shown or drawn. */
export function rounded(value: number, digits = 6): number {
  return Number(value.toPrecision(digits));
}
