// What each of some candidates, or of their shadows, might add to a set.
import { mean, Random, range, rounded, sum } from '@forestep/core';
import { extendBasis, keysAt, valuesAt } from '@forestep/forest';
import {
  type Binned,
  binInput,
  findLeftover,
  type Leftover,
  learnInputScale,
  Screen,
  scaleInput,
  shuffleLeftover,
} from '@forestep/model';
import type { ForestDesign, ScreenTask } from '@forestep/stepwise';
import { shadowRows, type TimeBlocks } from '../blocks.js';
import { type Columns, cached, columnValues } from '../columns.js';
import { levelsToScore } from '../losses.js';
import { type DesignedSample, prepareSample } from './samples.js';
import { recallForecasts } from './scoring.js';

/** Explaining a share of the errors' sizes counts this much of that share of the errors. Less misses what sets the spread. */
const WORTH_OF_SIZES = 0.4;

/** The tasks of one screen come one after another, and its basis is too large to keep for longer. */
let last: { id: string; leftover: Leftover } | undefined;

function recallLeftover(design: ForestDesign, sample: DesignedSample): Leftover {
  const id = JSON.stringify(design);
  if (last?.id !== id)
    last = { id, leftover: findLeftover(sample, recallForecasts(design, sample), levelsToScore(design), design.seed) };
  return last.leftover;
}

/** Returns the columns with each number's rest after a regression on the set, in the sample's rows. Its gaps stay. */
function takeApart(
  inputs: ForestDesign['inputs'],
  { rows }: DesignedSample,
  { basis }: Leftover,
  columns: Columns,
): Columns {
  const apart = inputs.map(({ column, levels }): [string, Float64Array] => {
    const whole = columnValues(columns, column);
    if (levels > 0) return [column, whole];
    const values = valuesAt(whole, rows);
    const centre = mean(values.filter((value) => !Number.isNaN(value))) || 0;
    const [rest] = extendBasis(basis, [values.map((value) => value - centre || 0)]);
    const own = whole.slice();
    for (let at = 0; at < rows.length; at++) if (!Number.isNaN(values[at])) own[rows[at]] = rest?.[at] ?? 0;
    return [column, own];
  });
  return new Map(apart);
}

/** Returns what the task asks for: each entrant's gain and then its shadows', or the sums of gains under `shuffles`. */
export function screenEntrants(
  { forest: design, entrants, shadows = 0, shuffles, isApart }: ScreenTask,
  columns: Columns,
): number[] {
  const sample = prepareSample(design, columns);
  const { key, rows, blocks } = sample;
  const leftover = recallLeftover(design, sample);
  const screened = isApart ? takeApart(entrants.flat(), sample, leftover, columns) : columns;
  const bin = (): Binned[][] =>
    entrants.map((variables) =>
      variables.map(({ column, levels }) => {
        const values = valuesAt(columnValues(screened, column), rows);
        return binInput(scaleInput(values, learnInputScale(values, levels)));
      }),
    );
  const binned = isApart ? bin() : cached([key, 'binned', entrants], bin);
  const orders = range(shuffles ?? shadows).map((shadow) =>
    cached([key, 'shuffle', shadow], () =>
      shadowRows(rows.length, blocks as TimeBlocks | undefined, new Random(design.seed, 'shadow', shadow)),
    ),
  );
  const mostLevels = Math.max(...entrants.flat().map(({ levels }) => levels));
  // Squared error ignores what acts only on the spread.
  const worthOfSizes = design.scoring === 'squared' ? 0 : WORTH_OF_SIZES;

  function guessGain(screen: Screen, entrant: number, sources?: Uint32Array): number {
    let explained = 0;
    for (const [at, own] of binned[entrant].entries()) {
      const column = columnValues(screened, entrants[entrant][at].column);
      const [errors, sizes] = sources
        ? screen.explain(shuffleBins(own, sources), column, keysAt(rows, sources))
        : screen.explain(own, column, rows);
      explained += errors + worthOfSizes * sizes;
    }
    // A risk goes with the root of the variance. This is that for a small share, and never reaches 1 for a large one.
    return rounded(explained < 0.75 ? 1 - Math.sqrt(1 - explained) : 1 - 0.25 / (explained - 0.25));
  }

  if (!shuffles) {
    const screen = new Screen(leftover, mostLevels);
    return entrants.flatMap((_, entrant) =>
      [undefined, ...orders].map((sources) => guessGain(screen, entrant, sources)),
    );
  }
  const inSet = new Set(design.inputs.map(({ column }) => column));
  const outside = range(entrants.length).filter((at) => !entrants[at].every(({ column }) => inSet.has(column)));
  return [undefined, ...orders].map((sources) => {
    const screen = new Screen(sources ? shuffleLeftover(leftover, sources) : leftover, mostLevels);
    return sum(outside.map((entrant) => guessGain(screen, entrant)));
  });
}

function shuffleBins(binned: Binned, sources: Uint32Array): Binned {
  const bins = binned.bins.slice();
  for (let row = 0; row < bins.length; row++) bins[row] = binned.bins[sources[row]];
  return { ...binned, bins };
}
