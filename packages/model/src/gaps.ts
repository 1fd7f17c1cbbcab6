// A gap or a level that training seldom showed, or never. The model cannot have learned what it means, so the forecast is
// a mixture. Some of its parts keep the cell as it is, as many as there were rows to trust. The others take the values
// that similar training rows had.
import { correlation, dot, range } from '@forestep/core';
import { MISSING } from '@forestep/forest';
import type { Forecaster } from './forecaster.js';
import type { Input, InputScale } from './inputs.js';
import { type Cells, mixForecasts } from './quantiles.js';

/** The training rows that a model keeps, and how many of them count as similar to a new row. More cost bytes and time. */
const DONORS = 480;
const NEIGHBOURS = 96;
/** The parts of a mixture. Each costs a forecast. */
export const FILLINGS = 32;
/** What a differing category counts. A number counts by its squared correlation with the gap's variable. */
const CATEGORY_LINK = 0.3;
/**
 * The counts of rows at which what was learned is half trusted. A level is trusted sooner, since its effect is shrunk
 * already, and tables of many small levels would otherwise lose their skill.
 */
const HALF_TRUSTED = { gap: 6, level: 1 };
const USUAL_ENOUGH = 2 / 3;

/** How many parts of a mixture keep a variable's gap, and each of its levels. */
export interface Trust {
  gap: number;
  levels: Uint8Array;
}

function countParts(rows: number, half: number): number {
  const trust = (rows * rows) / (rows * rows + half * half);
  return trust > 0.94 ? FILLINGS : Math.floor(FILLINGS * trust);
}

/** A centre that learned from `allRows` has seen each level that much more often, and at least once. */
export function learnTrust({ keys, levels }: Input, allRows = keys.length): Trust {
  const unseenRows = allRows / keys.length - 1;
  const counts = new Uint32Array(levels);
  let gaps = 0;
  for (let row = 0; row < keys.length; row++) {
    if (keys[row] === MISSING) gaps++;
    else if (levels > 0) counts[keys[row]]++;
  }
  // The errors out of bag are those of levels as large as the typical row's, so such a level needs no further doubt.
  const usual = dot(counts, counts) / (keys.length - gaps);
  return {
    gap: countParts(gaps, HALF_TRUSTED.gap),
    levels: Uint8Array.from(counts, (count) =>
      count >= USUAL_ENOUGH * usual ? FILLINGS : countParts(count + (count + 1) * unseenRows, HALF_TRUSTED.level),
    ),
  };
}

/** Returns how many parts keep this cell. */
function trustIn({ gap, levels }: Trust, cell: number): number {
  if (Number.isNaN(cell)) return gap;
  return levels.length === 0 ? FILLINGS : (levels[cell] ?? 0);
}

/** Returns each variable's values in some training rows, which are spread evenly over the response. */
export function pickDonors(inputs: Input[]): Float64Array[] {
  return inputs.map(({ values }) => {
    const count = Math.min(DONORS, values.length);
    return Float64Array.from(range(count), (donor) => values[Math.floor(((donor + 0.5) * values.length) / count)]);
  });
}

export class GapFiller {
  private readonly links = new Map<number, number[]>();

  readonly donors: Float64Array[];
  private readonly scales: InputScale[];

  constructor(readonly variables: { scale: InputScale; trust: Trust; donors: Float64Array }[]) {
    this.donors = variables.map(({ donors }) => donors);
    this.scales = variables.map(({ scale }) => scale);
  }

  /**
   * Returns `FILLINGS` donors for the row's variables `gaps`: among the nearest that have a value in the first of those,
   * the ones that are evenly spread in it.
   */
  chooseDonors(cells: number[], gaps: number[]): number[] {
    const { donors, scales } = this;
    const distances = new Float64Array(donors[0].length);
    for (const [index, cell] of cells.entries()) {
      if (Number.isNaN(cell) || gaps.includes(index)) continue;
      const link = Math.max(...gaps.map((gap) => this.linksTo(gap)[index]));
      const { levels, deviation } = scales[index];
      for (const [donor, value] of donors[index].entries()) {
        const apart = levels > 0 ? Number(value !== cell) : Math.min(5, Math.abs(value - cell) / deviation);
        distances[donor] += link * (Number.isNaN(apart) ? 1 : apart * apart);
      }
    }
    const first = donors[gaps[0]];
    for (const [donor, value] of first.entries()) if (Number.isNaN(value)) distances[donor] = Number.MAX_VALUE;
    const reach = distances.toSorted()[Math.min(NEIGHBOURS, (distances.length + 1) >> 1) - 1];
    const near = range(distances.length)
      .filter((donor) => distances[donor] <= reach)
      .sort((a, b) => first[a] - first[b]);
    return range(FILLINGS).map((filling) => near[Math.floor(((filling + 0.5) * near.length) / FILLINGS)]);
  }

  /** Returns how much each variable says about this one. A correlation that chance explains says nothing. */
  private linksTo(gap: number): number[] {
    const { donors, scales } = this;
    const links =
      this.links.get(gap) ??
      donors.map((values, index) => {
        if (scales[index].levels > 0 || scales[gap].levels > 0) return CATEGORY_LINK;
        const known = range(values.length).filter((donor) => !Number.isNaN(values[donor] + donors[gap][donor]));
        const linear = correlation(
          known.map((donor) => values[donor]),
          known.map((donor) => donors[gap][donor]),
        );
        return linear * linear > 6 / known.length ? linear * linear : 0;
      });
    this.links.set(gap, links);
    return links;
  }
}

const MIXTURES_AT_ONCE = 128;

/** Returns the quantiles that `forecast` gives, but for a row with a cell that is not fully trusted those of its mixture. */
export function mixAtGaps(
  filler: GapFiller,
  cells: Cells,
  { columns, count, levels }: { columns: Float64Array[]; count: number; levels: readonly number[] },
  forecast: Forecaster['quantiles'],
): Float64Array {
  const { variables, donors } = filler;
  if (count === 0) return new Float64Array(0);
  const quantiles = forecast(columns, count, levels);
  const doubtful: number[] = [];
  for (let row = 0; row < count; row++)
    if (variables.some(({ trust }, index) => trustIn(trust, columns[index][row]) < FILLINGS)) doubtful.push(row);
  for (let first = 0; first < doubtful.length; first += MIXTURES_AT_ONCE) {
    const rows = doubtful.slice(first, first + MIXTURES_AT_ONCE);
    const filled = columns.map(() => new Float64Array(rows.length * FILLINGS));
    for (const [at, row] of rows.entries()) {
      const given = columns.map((column) => column[row]);
      const kept = given.map((cell, index) => trustIn(variables[index].trust, cell));
      const gaps = range(kept.length).filter((index) => kept[index] < FILLINGS);
      for (const [part, donor] of filler.chooseDonors(given, gaps).entries()) {
        // The parts that keep a cell are spread evenly, so that the others still span the donors.
        for (const [index, cell] of given.entries())
          filled[index][at * FILLINGS + part] =
            ((part * kept[index]) % FILLINGS) + kept[index] >= FILLINGS ? cell : donors[index][donor];
      }
    }
    const forecasts = forecast(filled, rows.length * FILLINGS, cells.levels);
    const size = FILLINGS * cells.levels.length;
    for (const [at, row] of rows.entries())
      quantiles.set(mixForecasts(forecasts.subarray(at * size, (at + 1) * size), cells, levels), row * levels.length);
  }
  return quantiles;
}
