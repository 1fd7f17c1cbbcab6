// The pinball loss, by which a quantile is scored.

/** `error` is the observation less the quantile. */
export function pinball(error: number, level: number): number {
  return error * (level - Number(error < 0));
}

/** Quantiles, row after row, beside the responses. They are NaN for a row without a forecast. */
export interface Quantiles {
  observed: Float64Array;
  quantiles: Float64Array;
  levels: readonly number[];
  weights?: Float64Array;
}

/** Returns twice the mean pinball loss at each level, over the rows that have a forecast. Without any it is NaN. */
export function pinballByLevel({ observed, quantiles, levels, weights }: Quantiles): number[] {
  const losses = new Float64Array(levels.length);
  let rows = 0;
  for (let row = 0, cell = 0; row < observed.length; row++, cell += levels.length) {
    if (Number.isNaN(quantiles[cell])) continue;
    const weight = weights ? weights[row] : 1;
    rows += weight;
    for (let level = 0; level < levels.length; level++)
      losses[level] += pinball(weight * (observed[row] - quantiles[cell + level]), levels[level]);
  }
  return Array.from(losses, (loss) => (2 * loss) / rows);
}
