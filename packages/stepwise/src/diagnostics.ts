// What explains a result: the numbers behind its report.
import * as z from 'zod';

const numbers = z.array(z.number());

/** A forecast as one variable changes, while the others stay at a chosen row. */
export const effectSchema = z.object({
  variable: z.string(),
  /** The values that it takes: numbers, or a category's levels. */
  values: z.array(z.union([z.number(), z.string()])),
  levels: numbers,
  /** For each value, the response's quantile at each level. */
  quantiles: z.array(numbers),
  /** For a few of the values, the density at each of `points`. */
  points: numbers,
  densities: z.array(z.object({ value: z.union([z.number(), z.string()]), density: numbers })),
});

/** Where effects are drawn: a variable's value in a typical row (null if missing there), and values across its range. */
export const variableViewSchema = z.object({ typical: z.number().nullable(), grid: numbers });

const diagramsSchema = z.array(
  z.object({
    level: z.number(),
    bins: z.array(z.object({ forecast: z.number(), observed: z.number(), count: z.number() })),
  }),
);

export const calibrationSchema = z.object({
  /** Counts in ten bins. */
  pit: numbers,
  /** Counts of the rank among an ensemble's members, and otherwise among the nine deciles. */
  ranks: numbers,
  /** Of exceeding the training responses' quantile at `level`. */
  reliability: diagramsSchema,
  quantileReliability: diagramsSchema,
});

export const diagnosticsSchema = z.object({
  /** Out of bag. */
  calibration: calibrationSchema,
  effects: z.array(effectSchema),
  /** For each selected variable, the share by which it lowered the pinball loss at each level when it entered. */
  gains: z.object({ levels: numbers, variables: z.array(z.object({ name: z.string(), gains: numbers })) }),
  /** Close runners-up, with their rank correlation to the winner; null where either is a category. */
  rivals: z.array(
    z.object({
      step: z.number(),
      winner: z.string(),
      name: z.string(),
      risk: z.number(),
      correlation: z.number().nullable(),
    }),
  ),
  /** With `--minus`: a sample of [forecast, error], and the least-squares line through all rows. */
  errors: z
    .object({ points: z.array(z.tuple([z.number(), z.number()])), intercept: z.number(), slope: z.number() })
    .optional(),
});

export type Effect = z.output<typeof effectSchema>;
export type VariableView = z.output<typeof variableViewSchema>;
export type Diagnostics = z.output<typeof diagnosticsSchema>;
export type Calibration = z.output<typeof calibrationSchema>;
