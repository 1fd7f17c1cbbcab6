import { listed } from '@forestep/core';
import { listParts, type Part } from '@forestep/sources';
import { describeNoRows, listStoredTests } from './conditions.js';
import type { ReadRequest } from './options.js';

/** Lists the files of some paths, without the partitions that --where rules out. */
export async function listWantedParts(paths: readonly string[], request: ReadRequest): Promise<Part[]> {
  const all = (await Promise.all(paths.map((path) => listParts(path, request.signal)))).flat();
  const parts = all.filter(({ keys }) => {
    const cells = new Map(keys);
    return listStoredTests([...cells.keys()], request).every(([name, test]) => test(cells.get(name), cells.get(name)));
  });
  if (parts.length === 0 && all.length > 0) throw describeNoRows(listed(paths, 3));
  return parts;
}
