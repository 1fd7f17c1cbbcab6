import { parseStored } from '@forestep/core';
import { type RunSpec, runSpecSchema } from '@forestep/runs';
import * as z from 'zod';
import type { Store } from './store.js';

/** Returns undefined once the run is done, since the spec is then deleted and the result says everything. */
export async function fetchSpec(store: Store, run: string): Promise<RunSpec | undefined> {
  const json = await store.redis.get(store.key('run', run, 'spec'));
  return json === null ? undefined : parseStored(runSpecSchema, json, 'Its spec');
}

/**
 * Outcomes are fetched in pages, so that a run with many candidates does not block the server. JSON gives every number
 * back exactly.
 */
export async function fetchOutcomes(store: Store, run: string): Promise<Map<string, unknown>> {
  const outcomes = new Map<string, unknown>();
  const anything = z.unknown();
  let cursor = '0';
  do {
    const [next, fields] = await store.redis.hscan(store.key('run', run, 'outcomes'), cursor, 'COUNT', 2000);
    for (let at = 0; at < fields.length; at += 2)
      outcomes.set(fields[at], parseStored(anything, fields[at + 1], `The outcome of ${fields[at]}`));
    cursor = next;
  } while (cursor !== '0');
  return outcomes;
}
