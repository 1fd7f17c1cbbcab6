import { InputError, toFlag } from '@forestep/core';
import * as z from 'zod';
import { parseLoss } from './loss.js';
import type { MethodOptions } from './options.js';

const count = z.number().int().positive();

/** Limits on the target's scale. */
export interface Bounds {
  /** No forecast lies below this. */
  lower?: number;
  /** No forecast lies above this. */
  upper?: number;
  /** True if the limits were not given, but found where the target piles up. */
  isDefault?: boolean;
}

/** Every choice that shaped a result, with the defaults filled in. An absent one means no limit, or off. */
export interface Settings {
  /** The procedure. */
  preset: 'default' | 'honest' | 'paper';
  /** The trees in each candidate's forest. */
  trees: number;
  /** The trees in each forest of the final model. */
  finalTrees: number;
  /** A node with at most this many growing rows is a leaf. */
  nodeSize: number | 'auto';
  /** The share of rows that each tree draws. */
  sampleFraction: number;
  /** How many variables are tried at a split. */
  mtry?: number;
  /** What was minimized. */
  loss: string;
  /** The quantile levels of the risk. */
  quantiles: number[];
  /** The quantile levels that make classes in a node. */
  splitQuantiles: number[];
  /** The most rows that a tree drew. It is absent if the table is too small for that to matter. */
  maxSample?: number;
  /** The most rows on which a risk was scored. It is absent if all were. */
  scoreRows?: number;
  /** The seed of all randomness. */
  seed: number;
  /** The level of the tests. */
  alpha: number;
  /** The most variables that could enter. */
  maxSteps?: number;
  /** The most shuffled copies that a winner had to beat. */
  shadows: number;
  /** The most pairs to try at a step. */
  pairs?: number;
  /** On how many random halves the selection was repeated. */
  stability?: number;
  /** How close the risk had to come to that of the best set. Only the default preset has this. */
  within?: number | 'off';
  /** How many variables were asked for. */
  size?: number;
  /** How many were asked for at least. */
  minSize?: number;
  /** The most that the variables could cost. */
  budget?: number;
  /** True if no shortcut was taken. */
  thorough?: boolean;
  /** The limits as they were given. */
  bounds?: Bounds | 'none';
}

export const boundsSchema = z.object({
  lower: z.number().optional(),
  upper: z.number().optional(),
  isDefault: z.boolean().optional(),
});

export const settingsSchema = z.object({
  preset: z.enum(['default', 'honest', 'paper']),
  trees: count,
  finalTrees: count,
  nodeSize: z.union([count, z.literal('auto')]),
  sampleFraction: z.number(),
  mtry: count.optional(),
  loss: z.string(),
  quantiles: z.array(z.number()).min(1),
  splitQuantiles: z.array(z.number()).min(1),
  maxSample: count.optional(),
  scoreRows: count.optional(),
  seed: z.number(),
  alpha: z.number(),
  maxSteps: count.optional(),
  shadows: z.number().int().nonnegative(),
  pairs: count.optional(),
  stability: count.optional(),
  within: z.union([z.number(), z.literal('off')]).optional(),
  size: count.optional(),
  minSize: count.optional(),
  budget: z.number().optional(),
  thorough: z.boolean().optional(),
  bounds: z.union([boundsSchema, z.literal('none')]).optional(),
}) satisfies z.ZodType<Settings>;

const PRESETS = {
  default: { trees: 100, finalTrees: 300, nodeSize: 'auto', shadows: 20, maxSample: 10_000, scoreRows: 20_000 },
  honest: { trees: 500, finalTrees: 1000, nodeSize: 'auto', shadows: 20, maxSample: 10_000, scoreRows: 20_000 },
  paper: { trees: 1000, finalTrees: 1000, nodeSize: 1, shadows: 0, maxSample: 'all', scoreRows: 'all' },
} as const;

/** Four classes are far less noisy than ten in a node of a few dozen rows, and still show centre and spread. */
const COARSE_SPLITS = [0.1, 0.5, 0.9];

function parseCap(cap: number | 'all'): number | undefined {
  return cap === 'all' ? undefined : cap;
}

/** Refuses options that give two answers to the question of which set to keep. */
function checkChoice(options: MethodOptions): void {
  const { preset, within, maxSteps, size, costs, budget } = options;
  const [first, second] = (['size', 'minSize', 'costs'] as const)
    .filter((name) => options[name] !== undefined)
    .map(toFlag);
  if (first && preset !== 'default')
    throw new InputError(
      `${first} belongs to the default preset.${size ? ` With --preset ${preset}, use --max-steps.` : ''}`,
    );
  if (second) throw new InputError(`${first} and ${second} each say which set to keep. Give one of them.`);
  if (size !== undefined && (within !== undefined || maxSteps !== undefined))
    throw new InputError(
      `--size says how many variables to keep, so ${maxSteps ? '--max-steps' : '--within'} cannot be given too.`,
    );
  if (costs && within === 'off') throw new InputError('--costs needs a share in --within, to say what is good enough.');
  if (budget !== undefined && !costs)
    throw new InputError('--budget needs --costs. To limit the number of variables, use --size.');
}

export function resolveSettings(options: MethodOptions): Settings {
  const preset = PRESETS[options.preset];
  const nodeSize = options.nodeSize ?? preset.nodeSize;
  const loss = parseLoss(options.loss, options.quantiles);
  const shadows = options.shadows ?? preset.shadows;
  if (options.pairs && shadows === 0)
    throw new InputError('--pairs needs shadows, which correct for the number of pairs. Pass --shadows 20.');
  if (options.preset !== 'default' && options.within !== undefined && options.within !== 'off')
    throw new InputError(
      `--within belongs to the default preset. --preset ${options.preset} always stops at the tests.`,
    );
  checkChoice(options);
  const tunesItself = options.preset === 'honest' && nodeSize === 'auto' && loss.name === 'crps' && !options.quantiles;
  return {
    preset: options.preset,
    trees: options.trees ?? preset.trees,
    finalTrees: options.finalTrees ?? options.trees ?? preset.finalTrees,
    nodeSize,
    sampleFraction: options.sampleFraction,
    mtry: options.mtry,
    loss: loss.name,
    quantiles: loss.levels,
    splitQuantiles: options.splitQuantiles ?? (tunesItself ? COARSE_SPLITS : loss.splitLevels),
    maxSample: parseCap(options.maxSample ?? preset.maxSample),
    scoreRows: parseCap(options.scoreRows ?? preset.scoreRows),
    seed: options.seed,
    alpha: options.alpha ?? 0.05,
    maxSteps: options.maxSteps,
    shadows,
    pairs: options.pairs ? options.pairBudget : undefined,
    stability: options.stability,
    within: options.preset === 'default' ? (options.within ?? (options.budget === undefined ? 0.01 : 0)) : undefined,
    size: options.size,
    minSize: options.minSize,
    budget: options.budget,
    thorough: (options.preset === 'default' && options.thorough) || undefined,
    bounds: options.bounds,
  };
}

/**
 * Returns the settings of these options where honest forests do all the work, as in `risk` and in a study's `forest`.
 */
export function honestSettings(options: MethodOptions): Settings {
  const choice = { within: undefined, size: undefined, minSize: undefined, costs: undefined, budget: undefined };
  return resolveSettings(options.preset === 'default' ? { ...options, ...choice, preset: 'honest' } : options);
}

/** Drops the caps that these rows do not reach, so that a result names only those that acted. */
export function settingsFor(settings: Settings, rows: number): Settings {
  const { maxSample = rows, scoreRows = rows } = settings;
  return {
    ...settings,
    maxSample: maxSample < rows * settings.sampleFraction ? maxSample : undefined,
    scoreRows: scoreRows < rows ? scoreRows : undefined,
  };
}
