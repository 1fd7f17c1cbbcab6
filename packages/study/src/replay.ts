// Lets a fold's model follow its own errors on the held-out rows, as `predict --recent` does.

import type { Series } from '@forestep/baselines/decaying';
import { type Forecastable, followErrors, sketchRows, withCorrections } from '@forestep/forecasting';
import { weightedSample } from '@forestep/scores';
import type { Bounds } from '@forestep/stepwise';

type Forecaster = Parameters<typeof withCorrections>[0];

/** Returns the corrected forecaster and its inputs. All columns hold the held-out rows alone. */
export function replayFold(
  forecaster: Forecaster,
  rows: Forecastable & Series & { responses: Float64Array },
  bounds?: Bounds,
): ReturnType<typeof withCorrections> {
  const { times, delays, sites, responses } = rows;
  const dated = sketchRows(forecaster, rows, responses, bounds).map((sketch, row) => ({
    time: times[row],
    delay: delays[row],
    model: '',
    site: String(sites?.[row]),
    sketch,
  }));
  return withCorrections(forecaster, rows, followErrors(dated, dated), bounds);
}

/** Returns a forecaster that gives every row the same sample. */
export function constantForecaster(values: Float64Array, given?: Float64Array): Forecaster {
  const weights = given ?? values.map(() => 1 / values.length);
  const { quantile } = weightedSample(values, weights);
  return {
    quantiles: (_, count, levels) =>
      Float64Array.from({ length: count * levels.length }, (_, cell) => quantile(levels[cell % levels.length])),
    eachDistribution(_, count, visit) {
      for (let row = 0; row < count; row++) visit(row, values, weights);
    },
  };
}
