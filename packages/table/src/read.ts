import { InputError } from '@forestep/core';
import { Collector } from './collector.js';
import { type DataInMemory, readMemory } from './memory.js';
import type { ReadRequest } from './options.js';
import { openSource } from './source.js';
import type { Table } from './table.js';
import { readText } from './text/read.js';

/** A path, "-" for standard input, several paths to be stacked, or data in memory. */
export type Data = string | readonly string[] | DataInMemory;

export function pathsOf(data: Data): readonly string[] | undefined {
  if (typeof data === 'string') return [data];
  return Array.isArray(data) && typeof data[0] === 'string' ? data : undefined;
}

export async function readTable(data: Data, request: ReadRequest = {}): Promise<Table> {
  if (!data) throw new InputError('The data must be a path, a list of paths, or columns in memory.');
  const collector = new Collector(request);
  const paths = pathsOf(data);
  if (!paths) readMemory(data as DataInMemory, collector);
  for (const path of paths ?? []) {
    const source = await openSource(path, request.signal);
    collector.file = source.name;
    await readText(source, collector);
  }
  return collector.finish();
}
