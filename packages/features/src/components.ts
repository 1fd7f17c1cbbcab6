// Computes the principal components of a field. They are learned from some rows and can then be applied to
// any.
import { mean, Random, range } from '@forestep/core';
import { type Column, numberColumn } from '@forestep/table';
import * as z from 'zod';
import type { Recipe } from './recipe.js';

export const componentsSchema = z.object({ means: z.array(z.number()), loadings: z.array(z.array(z.number())) });

export type Components = z.output<typeof componentsSchema>;
type Field = Recipe['fields'][number];

/** The directions that are carried beyond those wanted, which speeds up their convergence. */
const SPARE_DIRECTIONS = 8;
const MOST_ITERATIONS = 100;

export function componentNames({ name, components }: Field): string[] {
  return range(components).map((index) => `${name}_pc${index + 1}`);
}

/**
 * Learns the components by subspace iteration, whose time is linear in the grid points. The points are centred but not
 * scaled, and a gap counts as the mean.
 */
export async function learnComponents(field: Field, points: Float64Array[], rows: number[]): Promise<Components> {
  const { Matrix, EigenvalueDecomposition, SingularValueDecomposition } = await import('ml-matrix');
  const means = points.map(
    (values) => mean(rows.map((row) => values[row]).filter((value) => !Number.isNaN(value))) || 0,
  );
  const transposed = new Matrix(points.map((values, point) => rows.map((row) => values[row] - means[point] || 0)));
  const data = transposed.transpose();
  const random = new Random('components');
  const width = Math.min(points.length, field.components + SPARE_DIRECTIONS);
  let next = Matrix.random(points.length, width, { random: () => random.normal() });
  let loadings: number[][] = [];
  for (let iteration = 0, change = 1; iteration < MOST_ITERATIONS && change > 1e-9; iteration++) {
    const basis = new SingularValueDecomposition(next, { computeRightSingularVectors: false }).leftSingularVectors;
    const scores = data.mmul(basis);
    const axes = basis.mmul(
      new EigenvalueDecomposition(scores.transpose().mmul(scores), { assumeSymmetric: true }).eigenvectorMatrix,
    );
    const before = loadings;
    // Eigenvalues come out rising. The largest loading is made positive, since the sign is otherwise arbitrary.
    loadings = range(field.components).map((index) => {
      const axis = axes.getColumn(width - 1 - index);
      const sign = Math.sign(axis.reduce((largest, value) => (Math.abs(value) > Math.abs(largest) ? value : largest)));
      return axis.map((value) => sign * value);
    });
    change = loadings
      .flatMap((axis, index) => axis.map((value, point) => Math.abs(value - (before[index]?.[point] ?? 2))))
      .reduce((a, b) => Math.max(a, b));
    next = transposed.mmul(scores);
  }
  return { means, loadings };
}

/** A row's components are missing if it has no value of the field at all. */
export function componentColumns(field: Field, points: Float64Array[], { means, loadings }: Components): Column[] {
  return componentNames(field).map((name, index) =>
    numberColumn(name, points[0].length, (row) => {
      let score = Number.NaN;
      for (const [point, values] of points.entries()) {
        if (!Number.isNaN(values[row])) score = (score || 0) + loadings[index][point] * (values[row] - means[point]);
      }
      return score;
    }),
  );
}
