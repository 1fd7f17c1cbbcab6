// Several files make one table by the names of their columns. A file that lacks a column has gaps there.
import { counted, groupBy, InputError, listed, quote } from '@forestep/core';
import { LIMITS } from './limits.js';

export class Stack {
  readonly files: string[] = [];
  /** The columns of all files so far, in the order in which they appeared. */
  readonly names: string[] = [];
  /** For each column, how many files have it, and the first that does not. */
  private readonly columns = new Map<string, { files: number; lackedBy?: string }>();
  private haveNames = true;

  /** Returns the columns that the file adds, and those that it lacks. Those of a sparse file may be any. */
  add(file: string, names: string[], { hasNames = true, isSparse = false } = {}): Record<'adds' | 'lacks', string[]> {
    const { columns, files } = this;
    const own = new Set(names);
    const [adds, lacks] = [names.filter((name) => !columns.has(name)), this.names.filter((name) => !own.has(name))];
    this.haveNames &&= hasNames;
    const shared = names.length - adds.length;
    // A file that has lost some columns, and of whose own half are new, is more likely another table.
    const isOther = this.haveNames ? lacks.length > 0 && adds.length >= shared : adds.length + lacks.length > 0;
    if (files.length > 0 && isOther && !isSparse) {
      const differences = Object.entries({ lacks, adds }).filter(([, { length }]) => length > 0);
      const how = differences.map(([verb, some]) => `${verb} ${listed(some.map(quote))}`).join(', and ');
      throw new InputError(`${file} cannot be stacked under ${files[0]}: it ${how}.`);
    }
    if (this.names.length + adds.length > LIMITS.columns)
      throw new InputError(`${file} takes the table past the limit of ${counted(LIMITS.columns, 'column')}.`);
    for (const name of adds) {
      this.names.push(name);
      columns.set(name, { files: 0, lackedBy: isSparse ? undefined : files[0] });
    }
    for (const [name, column] of columns) {
      if (own.has(name)) column.files++;
      else if (!isSparse) column.lackedBy ??= file;
    }
    files.push(file);
    return { adds, lacks };
  }

  /** Names the columns that some files lack. Those that the same files lack share a sentence. */
  listWarnings(): string[] {
    const lacked = [...this.columns].filter(([, { lackedBy }]) => lackedBy !== undefined);
    return [...groupBy(lacked, ([, { files, lackedBy }]) => `${files} ${lackedBy}`).values()].map((alike) => {
      const [[, { files, lackedBy }]] = alike;
      const count = this.files.length - files;
      const which = count === 1 ? `${lackedBy} lacks` : `${lackedBy} and ${counted(count - 1, 'more file')} lack`;
      const names = listed(alike.map(([name]) => quote(name)));
      return `${which} the ${alike.length === 1 ? 'column' : 'columns'} ${names}, which other files have. Those rows have gaps there.`;
    });
  }
}
