import { join } from 'node:path';
import { describe } from 'vitest';

export const shared = (path) => join(process.env.FORESTEP_DATA ?? '', path);

/** Tests on real data, which are not part of the repository. */
export function describeShared(name, body) {
  if (process.env.FORESTEP_DATA) return describe(name, body);
  process.stderr.write(`Skipping "${name}": FORESTEP_DATA does not name the folder with the real data.\n`);
  return describe.skip(name, body);
}
