// Forecasts with a model of format 2, to the bit as its release did. It has no tails, and pulls values towards its piles.
import { Blender } from '../blender.js';
import { confine, tidy } from '../domain.js';
import type { Forecaster, ResponseScale, VisitDistribution } from '../forecaster.js';
import { GapFiller, mixAtGaps } from '../gaps.js';
import { evenCells, shiftRows, visitCells } from '../quantiles.js';
import { restore } from '../response.js';
import type { Format2Model } from './decoding.js';

const CELLS = { whole: evenCells(500), mixed: evenCells(40) };
/** A pull fades out over this many times its length. */
const FADE = 3;

function pullToPiles(values: Float64Array, pulls: Format2Model['pulls']): Float64Array {
  for (const { side, from, by } of pulls) {
    for (let cell = 0; cell < values.length; cell++) {
      const beyond = Math.max(0, side * values[cell] - from);
      if (beyond < FADE * by) values[cell] -= side * (by - beyond / FADE);
    }
  }
  return values;
}

export class Format2Predictor implements Forecaster {
  private readonly blender: Blender;
  private readonly filler: GapFiller;
  readonly scale: ResponseScale = {
    forward: (value) => value,
    back: (value) => value,
    snap: (value) => tidy(confine(Float64Array.of(value), this.model.scaling.domain, 0), this.model.scaling)[0],
  };

  constructor(private readonly model: Format2Model) {
    this.blender = new Blender(model);
    this.filler = new GapFiller(model.variables);
  }

  quantiles(given: Float64Array[], count: number, levels: readonly number[]): Float64Array {
    const { variables, scaling, pulls } = this.model;
    // It takes an unseen level as a gap.
    const columns = variables.map(({ scale }, index) =>
      scale.levels > 0 ? given[index].map((code) => (code < scale.levels ? code : Number.NaN)) : given[index],
    );
    return mixAtGaps(this.filler, CELLS.mixed, { columns, count, levels }, (...asked) => {
      const { quantiles, trends } = this.blender.blend(...asked);
      return tidy(restore(pullToPiles(shiftRows(quantiles, trends), pulls), scaling), scaling);
    });
  }

  eachDistribution(columns: Float64Array[], count: number, visit: VisitDistribution): void {
    visitCells(this, CELLS.whole, { columns, count }, visit);
  }
}
