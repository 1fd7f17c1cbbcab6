// Diagnostics explain a result. They are the numbers behind its report.
import * as z from 'zod';

/** How the forecast moves as one variable changes, while the others stay at a chosen row. */
export interface Effect {
  /** The variable that changes. */
  variable: string;
  /** The values that it takes: numbers, or a category's levels. */
  values: (number | string)[];
  /** Its near twins among the other variables. They move with it as they do in the data, and are not held. */
  along?: string[];
  /** True if the `values` are directions in degrees. */
  isDirection?: boolean;
  /** For a target of two labels, the chance of the event at each of the `values`. */
  chances?: number[];
  /** The quantile levels. */
  levels: number[];
  /** For each of the `values`, the response's quantile at each of the `levels`. */
  quantiles: number[][];
  /** The responses at which densities are given. */
  points: number[];
  /** The forecast's density for a few of the `values`. */
  densities: {
    /** The variable's value. */
    value: number | string;
    /** The density at each of the `points`. It leaves out the `piles`. */
    density: number[];
    /** The bounds that the `points` reach, such as no rain. */
    piles?: {
      /** The bound. */
      at: number;
      /** The chance of exactly that response. */
      probability: number;
    }[];
  }[];
}

/** Where a variable's effects are drawn. */
export interface VariableView {
  /** Its value in a typical row, or null if it is missing there. A category's value is a position in its levels. */
  typical: number | null;
  /** Values across its range. */
  grid: number[];
  /** The model's other variables that are nearly a line in this one. */
  twins?: {
    /** The other variable. */
    name: string;
    /** How much it changes for each unit of this one. */
    slope: number;
  }[];
}

/** A reliability diagram. In a calibrated forecast, `forecast` and `observed` agree in every bin. */
export interface ReliabilityDiagram {
  /** The quantile level that the diagram is about. */
  level: number;
  /** Rows with similar forecasts. */
  bins: {
    /** Their mean forecast. */
    forecast: number;
    /** What was observed in them. */
    observed: number;
    /** How many rows there are. */
    count: number;
  }[];
}

/** Whether the observations behave as the forecasts say. */
export interface Calibration {
  /** How many observations fell in each tenth of their forecast. Equal counts are calibrated. */
  pit: number[];
  /** How often the observation had each rank among an ensemble's members, or otherwise among the nine deciles. */
  ranks: number[];
  /** Diagrams for the chance of exceeding a quantile of the training responses. */
  reliability: ReliabilityDiagram[];
  /** Diagrams for the forecast's own quartiles. */
  quantileReliability: ReliabilityDiagram[];
}

/** A candidate that came close to winning a step. */
export interface Rival {
  /** The step, counted from 1. */
  step: number;
  /** The candidate that won it. */
  winner: string;
  /** The runner-up. */
  name: string;
  /** The runner-up's risk. */
  risk: number;
  /** Its rank correlation with the winner, or null if either is a category. */
  correlation: number | null;
}

/** How the error of the `minus` forecast depends on that forecast. */
export interface ForecastErrors {
  /** A sample of the rows. */
  points: [forecast: number, error: number][];
  /** The intercept of the least-squares line through all rows. */
  intercept: number;
  /** The slope of that line. */
  slope: number;
}

/** The numbers behind a report. */
export interface Diagnostics {
  /** The calibration of the out-of-bag forecasts. */
  calibration: Calibration;
  /** The effects of the selected variables. */
  effects: Effect[];
  /** Which part of the distribution each variable improved. */
  gains: {
    /** The quantile levels. */
    levels: number[];
    /** The selected variables, in order of entry. Of those that were given, the default preset has the first 30. */
    variables: {
      /** The variable. */
      name: string;
      /** The share by which it lowered the pinball loss at each of the `levels`. */
      gains: number[];
    }[];
  };
  /** The close runners-up of each step. */
  rivals: Rival[];
  /** The errors of the `minus` forecast, if there is one. */
  errors?: ForecastErrors;
}

const numbers = z.array(z.number());

export const effectSchema = z.object({
  variable: z.string(),
  values: z.array(z.union([z.number(), z.string()])),
  along: z.array(z.string()).optional(),
  isDirection: z.boolean().optional(),
  chances: numbers.optional(),
  levels: numbers,
  quantiles: z.array(numbers),
  points: numbers,
  densities: z.array(
    z.object({
      value: z.union([z.number(), z.string()]),
      density: numbers,
      piles: z.array(z.object({ at: z.number(), probability: z.number() })).optional(),
    }),
  ),
});

export const variableViewSchema = z.object({
  typical: z.number().nullable(),
  grid: numbers,
  twins: z.array(z.object({ name: z.string(), slope: z.number() })).optional(),
});

const diagramsSchema = z.array(
  z.object({
    level: z.number(),
    bins: z.array(z.object({ forecast: z.number(), observed: z.number(), count: z.number() })),
  }),
);

export const calibrationSchema = z.object({
  pit: numbers,
  ranks: numbers,
  reliability: diagramsSchema,
  quantileReliability: diagramsSchema,
});

export const diagnosticsSchema = z.object({
  calibration: calibrationSchema,
  effects: z.array(effectSchema),
  gains: z.object({ levels: numbers, variables: z.array(z.object({ name: z.string(), gains: numbers })) }),
  rivals: z.array(
    z.object({
      step: z.number(),
      winner: z.string(),
      name: z.string(),
      risk: z.number(),
      correlation: z.number().nullable(),
    }),
  ),
  errors: z
    .object({ points: z.array(z.tuple([z.number(), z.number()])), intercept: z.number(), slope: z.number() })
    .optional(),
}) satisfies z.ZodType<Diagnostics>;
