// Three quarters of a group's result are the numbers behind its figures, which few callers read. Where groups are many,
// those stay packed in memory.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Diagnostics } from '@forestep/stepwise';

/** More groups save packing time for more users, and each costs up to 70 kB. */
export const MOST_UNSHELVED = 1000;

const SHELVED: (keyof Diagnostics)[] = ['effects', 'errors'];

function shelveField(holder: Record<string, unknown>, name: string): void {
  // zlib's own buffer is 16 kB however little it holds.
  const packed = new Uint8Array(deflateRawSync(JSON.stringify(holder[name]), { level: 1 }));
  Object.defineProperty(holder, name, {
    get: (): unknown => JSON.parse(inflateRawSync(packed).toString()),
    set: (value: unknown): unknown => Object.defineProperty(holder, name, { value, writable: true }),
  });
}

/** Leaves a result equal to what it was, but its figures' numbers are then unpacked at each reading. It may be unchecked. */
export function shelve<Value>(result: Value): Value {
  const diagnostics = (result as { diagnostics?: Record<string, unknown> } | null | undefined)?.diagnostics;
  for (const name of SHELVED) if (diagnostics?.[name] !== undefined) shelveField(diagnostics, name);
  return result;
}

/** Does the same for an item of a stored result's lists, if it is a group. */
export function shelveGroup(item: unknown): unknown {
  shelve((item as { result?: unknown }).result);
  return item;
}
