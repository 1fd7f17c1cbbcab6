// Responses that look wild may be the rows of a rare event, which a variable marks.
import { type Extremes, learnTaming } from '@forestep/model';

/** Fewer rows could be mistakes that happen to share something. */
const FEWEST_ROWS = 4;
/** A variable marks rows if they make up this share of all in their range of it. */
const LEAST_SHARE = 0.25;
const MOST_CHANCE = 1e-3;

/** Returns those of the `wild` rows that lie together in one of the `variables`, or none if they do in none. */
function findMarked(response: Float64Array, wild: number[], variables: Float64Array[]): number[] {
  for (const values of variables) {
    // The rows of an event may have a true mistake among them.
    const own = Float64Array.from(wild, (row) => values[row]).sort();
    const [low, high] = [own[own.length >> 3], own[own.length - 1 - (own.length >> 3)]];
    let [rows, inside] = [0, 0];
    for (let row = 0; row < values.length; row++) {
      if (Number.isNaN(response[row])) continue;
      rows++;
      if (values[row] >= low && values[row] <= high) inside++;
    }
    const marked = wild.filter((row) => values[row] >= low && values[row] <= high);
    const chance = variables.length * marked.length * (inside / rows) ** (marked.length - 1);
    if (marked.length >= Math.max(FEWEST_ROWS, LEAST_SHARE * inside) && chance < MOST_CHANCE) return marked;
  }
  return [];
}

/** Returns the range of each end's wild responses that a variable explains. One value over and over is a code. */
export function findExplained(
  response: Float64Array,
  sorted: Float64Array,
  variables: Float64Array[],
): Extremes | undefined {
  const { wildBelow, wildAbove } = learnTaming(sorted);
  const ends: number[][] = [[], []];
  for (let row = 0; row < response.length; row++)
    if (response[row] < wildBelow || response[row] > wildAbove) ends[Number(response[row] > wildAbove)].push(row);
  const ranges = ends.flatMap((wild): Extremes => {
    const marked = wild.length < FEWEST_ROWS ? [] : findMarked(response, wild, variables);
    const own = Float64Array.from(marked, (row) => response[row]).sort();
    if (!(own[0] < own[own.length - 1])) return [];
    const { low, high } = learnTaming(own);
    // The marked rows are only the middle ones of the event.
    const margin = high - low;
    return [
      own[0] > wildAbove
        ? [Math.max(wildAbove, low - margin), high + margin]
        : [low - margin, Math.min(wildBelow, high + margin)],
    ];
  });
  return ranges.length > 0 ? ranges : undefined;
}
