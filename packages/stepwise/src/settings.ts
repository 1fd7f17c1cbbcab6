import { FORMAT, type Format, InputError } from '@forestep/core';
import { HONEST_KERNEL_VERSION, KERNEL_VERSION } from '@forestep/forest';
import * as z from 'zod';
import { lossOf } from './loss.js';
import type { MethodOptions } from './options.js';
import type { SelectionSpec } from './spec.js';

const count = z.number().int().positive();

/** On the target's scale. `isDefault` says that they were not given, but found where the target piles up. */
export const boundsSchema = z.object({
  lower: z.number().optional(),
  upper: z.number().optional(),
  isDefault: z.boolean().optional(),
});

export type Bounds = z.output<typeof boundsSchema>;

/** Every choice that shapes a result. Absent means no limit, or off. */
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
  /** The most pairs to try at a step. */
  pairs: count.optional(),
  stability: count.optional(),
  /** Absent where honest forests do all the work. */
  within: z.union([z.number(), z.literal('off')]).optional(),
  thorough: z.boolean().optional(),
  /** As they were given. */
  bounds: z.union([boundsSchema, z.literal('none')]).optional(),
});

export type Settings = z.output<typeof settingsSchema>;

const PRESETS = {
  default: { trees: 100, finalTrees: 300, nodeSize: 'auto', shadows: 20, maxSample: 10_000, scoreRows: 20_000 },
  honest: { trees: 500, finalTrees: 1000, nodeSize: 'auto', shadows: 20, maxSample: 10_000, scoreRows: 20_000 },
  paper: { trees: 1000, finalTrees: 1000, nodeSize: 1, shadows: 0, maxSample: 'all', scoreRows: 'all' },
} as const;

/** Four classes are far less noisy than ten in a node of a few dozen rows, and still show centre and spread. */
const COARSE_SPLITS = [0.1, 0.5, 0.9];

function capOf(cap: number | 'all'): number | undefined {
  return cap === 'all' ? undefined : cap;
}

export function settingsOf(options: MethodOptions): Settings {
  const preset = PRESETS[options.preset];
  const nodeSize = options.nodeSize ?? preset.nodeSize;
  const loss = lossOf(options.loss, options.quantiles);
  const shadows = options.shadows ?? preset.shadows;
  if (options.pairs && shadows === 0)
    throw new InputError('--pairs needs shadows, which correct for the number of pairs. Pass --shadows 20.');
  if (options.preset !== 'default' && options.within !== undefined && options.within !== 'off')
    throw new InputError(
      `--within belongs to the default preset. --preset ${options.preset} always stops at the tests.`,
    );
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
    maxSample: capOf(options.maxSample ?? preset.maxSample),
    scoreRows: capOf(options.scoreRows ?? preset.scoreRows),
    seed: options.seed,
    alpha: options.alpha ?? 0.05,
    maxSteps: options.maxSteps,
    shadows,
    pairs: options.pairs ? options.pairBudget : undefined,
    stability: options.stability,
    within: options.preset === 'default' ? (options.within ?? 0.01) : undefined,
    thorough: (options.preset === 'default' && options.thorough) || undefined,
    bounds: options.bounds,
  };
}

/** The settings of these options where honest forests do all the work, as in `risk` and in a study's `forest`. */
export function honestSettings(options: MethodOptions): Settings {
  return settingsOf(options.preset === 'default' ? { ...options, preset: 'honest', within: undefined } : options);
}

/** Whether honest forests do all the work. In format 1 they did so under the preset `default` too. */
export function isHonest({ within }: Settings): boolean {
  return within === undefined;
}

/** Whether the search leaves out fits that can hardly change its course. */
export function takesShortcuts(settings: Settings): boolean {
  return !isHonest(settings) && !settings.thorough;
}

/** The oldest format and kernel that can do this work. `--preset paper` thus stores what it always did. */
export function versionsFor({ settings, frame }: SelectionSpec): { format: Format; kernel: number } {
  if (!isHonest(settings) || frame.weights || frame.bounds || frame.heldOut?.onlyPast)
    return { format: FORMAT, kernel: KERNEL_VERSION };
  return { format: settings.preset === 'honest' ? FORMAT : 1, kernel: HONEST_KERNEL_VERSION };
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
