// Data that another program holds, such as a data frame in Python. Only the columns that a reader chooses are fetched.
import { Collector } from './collector.js';
import type { NetcdfVariable } from './formats/netcdf/variable.js';
import { readTyped } from './memory.js';
import { type TypedColumn, TypedColumns } from './typed.js';

/** Goes wherever typed columns do, but has none of its own. */
export abstract class HeldData extends TypedColumns {
  constructor() {
    super([]);
  }

  abstract readInto(collector: Collector): Promise<void>;
}

/** Returns the positions in a header that the collector would read or copy, without touching it. */
function listChosen({ request, guesses }: Collector, names: string[]): number[] {
  const trial = Object.assign(new Collector(request), { file: 'the data' });
  Object.assign(trial.guesses, guesses);
  return [...new Set(trial.begin(names).map(({ position }) => position))];
}

/**
 * A data frame. `fetch` returns the columns at the given positions, in memory that the table takes over, and undefined
 * for one that is to be left out.
 */
export class HeldFrame extends HeldData {
  constructor(
    private readonly names: string[],
    private readonly length: number,
    private readonly fetch: (positions: number[]) => Promise<(TypedColumn | undefined)[]>,
  ) {
    super();
  }

  async readInto(collector: Collector): Promise<void> {
    const unread = new Float64Array(this.length);
    const columns = this.names.map((name): TypedColumn | undefined => ({ name, type: 'number', values: unread }));
    const chosen = listChosen(collector, this.names);
    for (const [at, column] of (await this.fetch(chosen)).entries()) columns[chosen[at]] = column;
    readTyped(new TypedColumns(columns.filter((column) => column !== undefined)), collector);
  }
}

/** An array of a dataset. It has no `read` until it is fetched; coordinates and the links of ragged arrays come with one. */
export type HeldArray = Omit<NetcdfVariable, 'read'> & Partial<Pick<NetcdfVariable, 'read'>>;

/** A dataset of labelled arrays, which is read by the rules of a NetCDF file. */
export class HeldDataset extends HeldData {
  /** Once the dataset is read, the dimensions along which its rows run, the slowest first. */
  rowDimensions: string[] = [];

  constructor(
    private readonly arrays: HeldArray[],
    private readonly fetch: (names: string[]) => Promise<HeldArray[]>,
  ) {
    super();
  }

  async readInto(collector: Collector): Promise<void> {
    const { arrange, layOut } = await import('./formats/netcdf/read.js');
    collector.file = 'the data';
    collector.guesses.format = 'netcdf';
    const trial = Object.assign(new Collector(collector.request), { file: collector.file });
    const { columns, rowDimensions } = arrange(this.arrays as NetcdfVariable[], trial);
    const names = columns.map(({ name }) => name);
    const used = new Set(listChosen(collector, names).map((position) => columns[position].variable));
    const wanted = this.arrays.filter(({ name, read }) => used.has(name) && !read).map(({ name }) => name);
    const fetched = new Map((await this.fetch(wanted)).map((array) => [array.name, array]));
    layOut(this.arrays.map((array) => fetched.get(array.name) ?? array) as NetcdfVariable[], collector);
    this.rowDimensions = rowDimensions.map(({ name }) => name);
  }
}
