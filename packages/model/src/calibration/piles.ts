// A centre plus a residual lands near a pile and seldom on it, so a dry day would be forecast as a drizzle. The chance of
// a pile is therefore a logistic regression, fitted out of bag, on the chance that the forests gave it, on how far the
// centre lies from it, and on how the row leans towards it.
import { dot, mean, range, standardDeviation } from '@forestep/core';
import * as z from 'zod';
import { logistic } from '../centre/linear.js';

export const pileSchema = z.object({
  /** The pile as a standardized value, and the distance from it at which a centre counts as near. */
  place: z.number(),
  near: z.number().positive(),
  coefficients: z.array(z.number()).length(4),
  /** The coefficients of the leaning, and the mean and the spread that it has. */
  leaning: z.object({
    coefficients: z.instanceof(Float64Array) as z.ZodType<Float64Array, Float64Array>,
    mean: z.number(),
    deviation: z.number().positive(),
  }),
});

export type Pile = z.output<typeof pileSchema>;

/** What a forecast says of a pile. */
export interface Evidence {
  chance: number;
  centre: number;
  leaning: number;
}

/** The forests do not resolve chances nearer than this to 0 or 1. */
const RESOLUTION = 0.005;

function listTerms(pile: Omit<Pile, 'coefficients'>, { chance, centre, leaning }: Evidence): number[] {
  const distance = (centre - pile.place) / pile.near;
  return [
    1,
    Math.log((chance + RESOLUTION) / (1 - chance + RESOLUTION)),
    Math.asinh(distance),
    (leaning - pile.leaning.mean) / pile.leaning.deviation,
  ];
}

export function chanceOfPile(pile: Pile, evidence: Evidence): number {
  return logistic(dot(pile.coefficients, listTerms(pile, evidence)));
}

/** Solves a small positive definite system in place, and returns the solution. */
function solve(matrix: number[][], vector: number[]): number[] {
  for (const [pivot, row] of matrix.entries()) {
    for (const [index, other] of matrix.entries()) {
      if (index === pivot) continue;
      const factor = other[pivot] / row[pivot];
      for (const column of row.keys()) other[column] -= factor * row[column];
      vector[index] -= factor * vector[pivot];
    }
  }
  return vector.map((value, index) => value / matrix[index][index]);
}

/** Without evidence, the forests' own chance stands. The pull towards that is as strong as about ten rows. */
const UNCHANGED = [0, 1, 0, 0];
const PULL = 2;
const MOST_STEPS = 30;

export function fitPile(
  place: number,
  ofLeaning: Float64Array,
  rows: (Evidence & { isOnPile: boolean; weight: number })[],
): Pile {
  const near = mean(rows.map(({ centre }) => Math.abs(centre - place))) / 2 || 1;
  const leanings = rows.map((row) => row.leaning);
  // A leaning that hardly varies is noise, which must not be blown up.
  const leaning = {
    coefficients: ofLeaning,
    mean: mean(leanings) || 0,
    deviation: (standardDeviation(leanings) || 0) + 0.01,
  };
  const terms = rows.map((row) => listTerms({ place, near, leaning }, row));
  let coefficients = UNCHANGED;
  for (let step = 0; step < MOST_STEPS; step++) {
    const slopes = coefficients.map((value, term) => PULL * (UNCHANGED[term] - value));
    const curvatures = range(UNCHANGED.length).map((term) =>
      range(UNCHANGED.length).map((other) => PULL * Number(term === other)),
    );
    for (const [row, { isOnPile, weight }] of rows.entries()) {
      const own = terms[row];
      const chance = logistic(dot(coefficients, own));
      for (let term = 0; term < own.length; term++) {
        slopes[term] += weight * (Number(isOnPile) - chance) * own[term];
        for (let other = 0; other < own.length; other++)
          curvatures[term][other] += weight * chance * (1 - chance) * own[term] * own[other];
      }
    }
    const moves = solve(curvatures, slopes);
    // Newton's step overshoots where the start is far off.
    const longest = Math.max(...moves.map(Math.abs));
    coefficients = coefficients.map((value, term) => value + moves[term] / Math.max(1, 2 * longest));
    if (longest < 1e-4) break;
  }
  return { place, near, leaning, coefficients: coefficients.map(Math.fround) };
}
