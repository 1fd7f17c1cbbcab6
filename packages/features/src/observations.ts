// Reads a table together with the file of its observations.
import { InputError } from '@forestep/core';
import {
  checkDeclarations,
  type Data,
  knownNames,
  listDeclarations,
  type ReadRequest,
  readTable,
  type Table,
  withTimeFromParts,
} from '@forestep/table';
import { joinObservations } from './join.js';
import type { FeatureOptions } from './options.js';

export type JoinOptions = Pick<FeatureOptions, 'observations' | 'on'>;

/** With `observations`, both files are read whole, since any column may be a key. */
export async function readWithObservations(data: Data, request: ReadRequest & JoinOptions): Promise<Table> {
  const { observations, on, missing, dateOrder, signal, expected, numbers, categories, dates } = request;
  if (on && !observations) throw new InputError('--on needs --observations.');
  if (!observations) return withTimeFromParts(await readTable(data, request), request.time);
  // The two files may be laid out differently, and each may lack a column that a type option names.
  const { readAs, angles, calendar, site, edition, hasPlainMissing } = request;
  const cells = { missing, readAs, angles, calendar, site, dateOrder, edition, hasPlainMissing };
  const shared = { ...cells, signal, expected, numbers, categories, dates, typesAreOptional: true };
  const table = await readTable(data, { ...request, ...shared, choose: undefined });
  const observed = await readTable(observations, shared);
  const names = [...table.names, ...observed.names];
  if (!expected)
    checkDeclarations(listDeclarations(request, names), { source: `${table.source} with its observations`, names });
  const joined = withTimeFromParts(joinObservations(table, observed, on), request.time);
  const unknown = [...(numbers ?? []), ...(categories ?? []), ...(dates ?? [])].find(
    (name) => knownNames(joined.names, [name]).length === 0,
  );
  if (unknown) throw new InputError(`Neither file has a column "${unknown}".`);
  return joined;
}
