// NGR is nonhomogeneous Gaussian regression. Its terms are chosen stepwise by BIC.
import { extent, mean, range, standardDeviation } from '@forestep/core';
import { combine, type Likelihood, maximizeLikelihood } from './likelihood.js';

/**
 * An input is a column over all rows, both those to learn from and those to predict. A category has its count of
 * levels.
 */
export interface NgrInput {
  values: Float64Array;
  levels: number;
}

export interface NgrForecast {
  means: Float64Array;
  deviations: Float64Array;
  /** The inputs that have a term. */
  used: number[];
  /** How many fits did not converge. Their terms were left out. */
  failures: number;
}

interface Term {
  input: number;
  training: Float64Array;
  fresh: Float64Array;
}

interface Model {
  /** The terms of the mean, and of the log variance. */
  parts: [number[], number[]];
  fit: Likelihood;
  bic: number;
}

/** Terms are standardized on the training rows, with gaps at the mean. A category gives a term for each level. */
function listTerms(inputs: NgrInput[], training: number[], fresh: number[]): Term[] {
  return inputs.flatMap(({ values, levels }, input) => {
    const readers =
      levels > 0
        ? range(levels).map((level) => (row: number) => Number(values[row] === level))
        : [(row: number) => values[row]];
    return readers.flatMap((read) => {
      const present = training.map(read).filter((value) => !Number.isNaN(value));
      const { min, max } = extent(present);
      const [centre, scale] = [mean(present), standardDeviation(present)];
      const at = (rows: number[]): Float64Array => Float64Array.from(rows, (row) => (read(row) - centre) / scale || 0);
      return min < max ? { input, training: at(training), fresh: at(fresh) } : [];
    });
  });
}

export function computeBic({ logLikelihood, mean, logVariance }: Likelihood, rows: number): number {
  return -2 * logLikelihood + (mean.length + logVariance.length) * Math.log(rows);
}

export function forecastByNgr(
  response: Float64Array,
  inputs: NgrInput[],
  training: number[],
  fresh: number[],
  weights?: Float64Array,
): NgrForecast {
  const own = weights && Float64Array.from(training, (row) => weights[row]);
  const unit = own && mean(own);
  const counts = own?.map((weight) => weight / (unit as number));
  const raw = training.map((row) => response[row]);
  const [centre, scale] = [mean(raw), standardDeviation(raw)];
  const y = Float64Array.from(raw, (value) => (value - centre) / scale);
  const terms = listTerms(inputs, training, fresh);
  const ones = { training: new Float64Array(training.length).fill(1), fresh: new Float64Array(fresh.length).fill(1) };
  const design = (part: number[], rows: 'training' | 'fresh'): Float64Array[] => [
    ones[rows],
    ...part.map((term) => terms[term][rows]),
  ];
  let failures = 0;

  function fitted(parts: Model['parts'], from?: Model): Model | undefined {
    const known = (term: number): number =>
      from?.parts[1].includes(term) ? from.fit.logVariance[from.parts[1].indexOf(term) + 1] : 0;
    const fit = maximizeLikelihood(
      y,
      design(parts[0], 'training'),
      design(parts[1], 'training'),
      [from?.fit.logVariance[0] ?? 0, ...parts[1].map(known)],
      counts,
    );
    if (fit && !fit.converged) failures++;
    return fit?.converged ? { parts, fit, bic: computeBic(fit, y.length) } : undefined;
  }

  /** Returns the best model with one term more or one fewer, in either part. It keeps five rows for each term. */
  function bestNeighbour(model: Model): Model {
    const isFull = 5 * (model.parts.flat().length + 3) > y.length;
    let best = model;
    for (const [side, part] of model.parts.entries()) {
      for (const term of isFull ? part : range(terms.length)) {
        const changed = part.includes(term) ? part.filter((other) => other !== term) : [...part, term];
        const neighbour = fitted(model.parts.with(side, changed) as Model['parts'], model);
        if (neighbour && neighbour.bic < best.bic - 1e-6) best = neighbour;
      }
    }
    return best;
  }

  let model = fitted([[], []]) as Model;
  for (let next = bestNeighbour(model); next !== model; next = bestNeighbour(model)) model = next;
  return {
    means: combine(design(model.parts[0], 'fresh'), model.fit.mean).map((value) => centre + scale * value),
    // The bounds only keep a wild extrapolation from overflowing.
    deviations: combine(design(model.parts[1], 'fresh'), model.fit.logVariance).map(
      (value) => scale * Math.exp(Math.min(30, Math.max(-30, value)) / 2),
    ),
    used: [...new Set(model.parts.flat().map((term) => terms[term].input))].sort((a, b) => a - b),
    failures,
  };
}
