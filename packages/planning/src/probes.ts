// What a dry run times in place of a table that is read in place, of which it has no rows.
import { Random } from '@forestep/core';
import type { Plan } from '@forestep/runs';
import { perform } from '@forestep/runs/perform';
import { ColumnStore } from '@forestep/specs';
import type { Candidate, SelectionSpec } from '@forestep/stepwise';
import { listResponseColumns, listStored, type Survey } from '@forestep/survey';
import { countStoredRows } from '@forestep/table';

/** One task screens no more. */
const MOST_MADE_UP = 128;
const MOST_READ = 8;

/** Returns the outline on random numbers, on which a fit takes about as long as on any. */
export function makeUpRows(outline: SelectionSpec, rows: number): Pick<Plan, 'columns'> & { spec: SelectionSpec } {
  const [store, random] = [new ColumnStore(), new Random('made-up rows')];
  const response = new Float64Array(rows).map(() => random.normal());
  function makeUp({ name }: Candidate, at: number): Candidate {
    const values = response.map(() => random.normal());
    for (let row = 0; row < rows; row++) response[row] += Math.sin(2 * values[row]) / (1 + at);
    return { name, variables: [{ name, levels: [], column: store.add(values) }] };
  }
  const [start, candidates] = [outline.start.map(makeUp), outline.candidates.slice(0, MOST_MADE_UP).map(makeUp)];
  return {
    spec: { ...outline, start, candidates, frame: { response: store.add(response), rows } },
    columns: store.columns,
  };
}

/** Returns the seconds that a cell takes to fetch and to read, from a few columns of the first stretch. */
export async function timeReading({ rules, stretches: [stretch], sampled }: Survey): Promise<number> {
  const names = sampled.slice(0, MOST_READ);
  const cells = countStoredRows(stretch) * listStored(rules, [...names, ...listResponseColumns(rules)]).length;
  const started = performance.now();
  const task = { id: '', label: '', rules, stretch, names, cells, slab: 0, share: 0, seed: 0 };
  await perform({ kind: 'sample', ...task }, new Map(), new Map(), 'all');
  return (performance.now() - started) / 1000 / cells;
}
