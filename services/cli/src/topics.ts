// The help and the reference list the options under these headings.
import { redisOptions } from '@forestep/cluster/options';
import { featureOptions } from '@forestep/features';
import { candidateOptions, responseOptions } from '@forestep/specs';
import { forestOptions, procedureOptions, stabilityOptions } from '@forestep/stepwise';
import { readOptions } from '@forestep/table';
import type * as z from 'zod';

/** Most people need no others than these. */
export const MAIN_OPTIONS = 'target time minus by exclude members bounds out json dryRun'.split(' ');

const SETS: [topic: string, sets: z.ZodObject[]][] = [
  ['Rows and columns', [responseOptions, candidateOptions]],
  ['Features', [featureOptions]],
  ['The method', [forestOptions, procedureOptions, stabilityOptions]],
  ['Reading files', [readOptions]],
  ['The cluster', [redisOptions]],
];

const OWN = 'Particular options';
const RUNNING = 'Running';
const BY_NAME: Record<string, string> = {
  threads: RUNNING,
  config: RUNNING,
  quiet: RUNNING,
  detach: 'The cluster',
  priority: 'The cluster',
};

export const TOPICS = ['Main options', OWN, ...SETS.map(([topic]) => topic).toSpliced(4, 0, RUNNING)];

/** Two commands may give one name different meanings, so a shared option is known by its schema. */
export function findTopic(name: string, schema: z.ZodType): string {
  if (MAIN_OPTIONS.includes(name)) return TOPICS[0];
  return BY_NAME[name] ?? SETS.find(([, sets]) => sets.some(({ shape }) => shape[name] === schema))?.[0] ?? OWN;
}
