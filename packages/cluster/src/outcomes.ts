import { parseStored } from '@forestep/core';
import { type RunSpec, runSpecSchema } from '@forestep/runs';
import * as z from 'zod';
import type { Store } from './store.js';

/** Returns undefined once the run is done, since the spec is then deleted and the result says everything. */
export async function fetchSpec(store: Store, run: string): Promise<RunSpec | undefined> {
  const json = await store.redis.get(store.key('run', run, 'spec'));
  return json === null ? undefined : parseStored(runSpecSchema, json, 'Its spec');
}

/** A job's report lists the id and outcome of each of its tasks. JSON gives every number back exactly. */
const reportSchema = z.array(z.tuple([z.string(), z.unknown()]));

/** Values are fetched in pages, so that a run with many candidates does not block the server. */
const PAGE = 2000;

async function fetchReported(store: Store, run: string): Promise<[string, unknown][]> {
  const reports: string[] = [];
  for (let start = 0; reports.length === start; start += PAGE)
    reports.push(...(await store.redis.lrange(store.key('run', run, 'reports'), start, start + PAGE - 1)));
  return reports.flatMap((json) => parseStored(reportSchema, json, 'A report of its fits'));
}

/** Formats 1 and 2 kept each outcome in a field of its own. */
async function fetchEarlier(store: Store, run: string): Promise<[string, unknown][]> {
  const outcomes: [string, unknown][] = [];
  const anything = z.unknown();
  let cursor = '0';
  do {
    const [next, fields] = await store.redis.hscan(store.key('run', run, 'outcomes'), cursor, 'COUNT', PAGE);
    for (let at = 0; at < fields.length; at += 2)
      outcomes.push([fields[at], parseStored(anything, fields[at + 1], `The outcome of ${fields[at]}`)]);
    cursor = next;
  } while (cursor !== '0');
  return outcomes;
}

/** Of a task that was performed again for its piece, the later outcome counts. */
export async function fetchOutcomes(store: Store, run: string): Promise<Map<string, unknown>> {
  const [earlier, reported] = await Promise.all([fetchEarlier(store, run), fetchReported(store, run)]);
  return new Map([...earlier, ...reported]);
}
