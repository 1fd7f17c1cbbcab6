/** A fetch puts a column into the memory that `allocate` gives. */
type Fetch = (hash: string, allocate: (bytes: number) => Uint8Array) => Promise<Float64Array>;

interface Entry {
  values: Promise<Float64Array>;
  buffer?: SharedArrayBuffer;
  users: number;
}

/**
 * This cache keeps columns in shared memory, and evicts the least recently used first. Those in use stay, whatever the
 * limit. An evicted buffer is used again where it fits: the collector frees shared memory only once every thread has
 * let go, which is late.
 */
export class ColumnCache {
  bytes = 0;
  private readonly entries = new Map<string, Entry>();

  constructor(
    private readonly limit: number,
    private readonly fetch: Fetch,
  ) {}

  async with<Value>(hashes: string[], use: (columns: Map<string, Float64Array>) => Promise<Value>): Promise<Value> {
    const held = hashes.map((hash) => this.hold(hash));
    try {
      const columns = await Promise.all(held.map(({ values }) => values));
      return await use(new Map(hashes.map((hash, index) => [hash, columns[index]])));
    } finally {
      // A buffer must not be handed on while a fetch may still write to it.
      await Promise.allSettled(held.map(({ values }) => values));
      for (const entry of held) entry.users--;
    }
  }

  private hold(hash: string): Entry {
    const entry = this.entries.get(hash) ?? this.load(hash);
    entry.users++;
    this.entries.delete(hash);
    this.entries.set(hash, entry);
    return entry;
  }

  private load(hash: string): Entry {
    const entry = { users: 0 } as Entry;
    entry.values = this.fetch(hash, (bytes) => {
      entry.buffer = this.makeRoom(bytes);
      return new Uint8Array(entry.buffer);
    });
    entry.values.catch(() => this.drop(hash, entry));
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
