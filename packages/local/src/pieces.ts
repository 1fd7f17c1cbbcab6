// The local driver keeps a run's pieces in memory while the run is going. A resumed run makes again those that it needs.

/** A smaller piece is copied to a thread, which costs microseconds. Shared memory is freed later than a copy is. */
const SHARED_BYTES = 1 << 16;

export class RunPieces {
  private readonly held = new Map<string, Uint8Array>();

  add(hash: string, piece: Uint8Array): void {
    this.held.set(hash, piece);
  }

  has(hash: string): boolean {
    return this.held.has(hash);
  }

  /** Returns a piece that the run has, in memory that threads share if it is large. */
  share(hash: string): Uint8Array {
    const piece = this.held.get(hash) as Uint8Array;
    if (piece.length < SHARED_BYTES || piece.buffer instanceof SharedArrayBuffer) return piece;
    const shared = new Uint8Array(new SharedArrayBuffer(piece.length));
    shared.set(piece);
    this.held.set(hash, shared);
    return shared;
  }

  /** Returns a piece in ordinary memory, as users may be handed it. */
  copyOut(hash: string | undefined): Uint8Array | undefined {
    const piece = hash === undefined ? undefined : this.held.get(hash);
    return piece?.buffer instanceof SharedArrayBuffer ? new Uint8Array(piece) : piece;
  }
}
