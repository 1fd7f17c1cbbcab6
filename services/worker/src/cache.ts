import type { Allocate } from '@forestep/cluster';

/** A fetch puts a column or a piece into the memory that `allocate` gives, or throws. */
type Fetch = (hash: string, allocate: Allocate) => Promise<void>;

interface Entry {
  fetched: Promise<void>;
  buffer?: SharedArrayBuffer;
  users: number;
}

/**
 * Keeps columns and pieces in shared memory by their hashes, and evicts the least recently used first. Those in use stay,
 * whatever the limit. An evicted buffer is used again where it fits: the collector frees shared memory only once every
 * thread has let go, which is late.
 */
export class ContentCache {
  bytes = 0;
  private readonly entries = new Map<string, Entry>();

  constructor(private readonly limit: number) {}

  async with<Value>(
    hashes: string[],
    fetch: Fetch,
    use: (bufferOf: (hash: string) => SharedArrayBuffer) => Promise<Value>,
  ): Promise<Value> {
    const held = hashes.map((hash) => this.hold(hash, fetch));
    try {
      await Promise.all(held.map(({ fetched }) => fetched));
      return await use((hash) => this.entries.get(hash)?.buffer as SharedArrayBuffer);
    } finally {
      // A buffer must not be handed on while a fetch may still write to it.
      await Promise.allSettled(held.map(({ fetched }) => fetched));
      for (const entry of held) entry.users--;
    }
  }

  private hold(hash: string, fetch: Fetch): Entry {
    const entry = this.entries.get(hash) ?? this.load(hash, fetch);
    entry.users++;
    this.entries.delete(hash);
    this.entries.set(hash, entry);
    return entry;
  }

  private load(hash: string, fetch: Fetch): Entry {
    const entry = { users: 0 } as Entry;
    entry.fetched = fetch(hash, (bytes) => {
      entry.buffer = this.makeRoom(bytes);
      return new Uint8Array(entry.buffer);
    });
    entry.fetched.catch(() => this.drop(hash, entry));
    return entry;
  }

  private drop(hash: string, entry: Entry): void {
    this.entries.delete(hash);
    this.bytes -= entry.buffer?.byteLength ?? 0;
  }

  private makeRoom(bytes: number): SharedArrayBuffer {
    let spare: SharedArrayBuffer | undefined;
    for (const [hash, entry] of this.entries) {
      if (this.bytes + bytes <= this.limit) break;
      if (entry.users > 0 || !entry.buffer) continue;
      this.drop(hash, entry);
      if (entry.buffer.byteLength === bytes) spare = entry.buffer;
    }
    this.bytes += bytes;
    return spare ?? new SharedArrayBuffer(bytes);
  }
}
