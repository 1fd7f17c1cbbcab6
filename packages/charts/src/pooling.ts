import { range, sum } from '@forestep/core';
import type { Calibration } from '@forestep/stepwise';

/** Histograms add up. The diagrams' bins are merged by weight, which is exact for reliability and close for quantiles. */
export function poolCalibrations(all: Calibration[]): Calibration {
  const added = (kind: 'pit' | 'ranks'): number[] =>
    all[0][kind].map((_, bin) => sum(all.map((one) => one[kind][bin])));
  const merged = (kind: 'reliability' | 'quantileReliability'): Calibration['reliability'] =>
    all[0][kind].map(({ level }, index) => {
      const bins = all.flatMap((one) => one[kind][index].bins).sort((a, b) => a.forecast - b.forecast);
      const findTenth = (place: number): number =>
        Math.min(9, Math.floor(10 * (kind === 'reliability' ? bins[place].forecast : place / bins.length)));
      const tenths = range(10)
        .map((tenth) => bins.filter((_, place) => findTenth(place) === tenth))
        .filter((tenth) => tenth.length > 0);
      return {
        level,
        bins: tenths.map((tenth) => {
          const count = sum(tenth.map((bin) => bin.count));
          const [forecast, observed] = (['forecast', 'observed'] as const).map(
            (field) => sum(tenth.map((bin) => bin[field] * bin.count)) / count,
          );
          return { forecast, observed, count };
        }),
      };
    });
  return {
    pit: added('pit'),
    ranks: added('ranks'),
    reliability: merged('reliability'),
    quantileReliability: merged('quantileReliability'),
  };
}
