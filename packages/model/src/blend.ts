// Weighted means of forecasts, and the search for their weights.

export function weightedSum(parts: Float64Array[], weights: readonly number[]): Float64Array {
  const sums = new Float64Array(parts[0].length);
  for (const [index, part] of parts.entries()) {
    const weight = weights[index];
    if (weight > 0) for (let cell = 0; cell < sums.length; cell++) sums[cell] += weight * part[cell];
  }
  return sums;
}

export function average(parts: Float64Array[]): Float64Array {
  return weightedSum(
    parts,
    parts.map(() => 1 / parts.length),
  );
}

/** Finer weights would follow the noise of the out-of-bag rows. */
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

/** Returns the option with the lowest loss, found by going downhill from the one at `start`. */
export function descend<Option>(options: Option[], start: number, loss: (option: Option) => number): Option {
  if (options.length === 1) return options[0];
  let best = { at: start, loss: loss(options[start]) };
  for (const direction of [1, -1]) {
    for (let at = start + direction; at >= 0 && at < options.length; at += direction) {
      const own = loss(options[at]);
      if (!(own < best.loss)) break;
      best = { at, loss: own };
    }
    if (best.at !== start) break;
  }
  return options[best.at];
}
