// The scores of one held-out row's forecast.
import { type Random, rounded } from '@forestep/core';
import { builtInLoss } from '@forestep/fitting';
import { type Distribution, pit, RANK_LEVELS, rankAmong } from '@forestep/scores';
import type { Frozen, RowScores } from './fold.js';
import { STUDY_LEVELS } from './levels.js';

interface Scoring {
  events: number[];
  random: Random;
  /** A built-in loss that is wanted beside the CRPS. */
  loss?: Frozen['loss'];
  /** The members to rank the observation among, and how many the whole ensemble has. */
  ensemble?: { members: Float64Array; size: number };
}

export function scoreRow(forecast: Distribution, y: number, { events, random, loss, ensemble }: Scoring): RowScores {
  const rank = rankAmong(ensemble?.members ?? RANK_LEVELS.map(forecast.quantile), y, random.uniform());
  return {
    crps: rounded(forecast.crps(y), 10),
    pit: rounded(pit(forecast, y, random.uniform()), 4),
    // Where members are missing, the rank is stretched over those of the whole ensemble.
    rank: ensemble
      ? Math.floor(((rank + random.uniform()) * (ensemble.size + 1)) / (ensemble.members.length + 1))
      : rank,
    quantiles: STUDY_LEVELS.map((level) => rounded(forecast.quantile(level), 8)),
    chances: events.map((event) => Math.round(1e4 * (1 - forecast.cdf(event)[1])) / 1e4),
    loss:
      loss && loss.scoring !== 'custom'
        ? rounded(builtInLoss(loss.scoring)(y, Float64Array.from(loss.levels, forecast.quantile), loss.levels), 10)
        : undefined,
  };
}
