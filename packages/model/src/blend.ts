// This module finds weighted means of forecasts.

export function weightedSum(parts: Float64Array[], weights: readonly number[]): Float64Array {
  const sums = new Float64Array(parts[0].length);
  for (const [index, part] of parts.entries()) {
    const weight = weights[index];
    if (weight > 0) for (let cell = 0; cell < sums.length; cell++) sums[cell] += weight * part[cell];
  }
  return sums;
}

const SHARES = 8;

/**
 * Returns weights in eighths for `count` parts. From the best single part, it moves an eighth at a time while that
 * helps.
 */
export function findWeights(count: number, loss: (weights: number[]) => number): number[] {
  const parts = Array.from({ length: count }, (_, part) => part);
  let options = parts.map((part) => parts.map((other): number => (other === part ? 1 : 0)));
  let best = { weights: options[0], loss: Number.POSITIVE_INFINITY };
  for (;;) {
    const before = best;
    for (const weights of options) {
      const own = loss(weights);
      if (own < best.loss) best = { weights, loss: own };
    }
    if (best === before) return best.weights;
    const { weights } = best;
    options = parts.flatMap((from) =>
      parts
        .filter((to) => to !== from && weights[from] > 0)
        .map((to) => weights.map((weight, part) => weight + (Number(part === to) - Number(part === from)) / SHARES)),
    );
  }
}
