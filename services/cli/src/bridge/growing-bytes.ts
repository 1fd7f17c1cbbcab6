/** Bytes that are written in place, since a large result has millions of small values. */
export class GrowingBytes {
  /** `reserve` may replace this, so it is to be read after that call. */
  protected bytes = Buffer.allocUnsafe(2048);
  private length = 0;

  /** Returns where the next `size` bytes start. */
  protected reserve(size: number): number {
    const start = this.length;
    this.length += size;
    if (this.length > this.bytes.length) {
      const larger = Buffer.allocUnsafe(Math.max(this.length, Math.min(2 ** 31, 2 * this.bytes.length)));
      this.bytes.copy(larger, 0, 0, start);
      this.bytes = larger;
    }
    return start;
  }

  finish(): Buffer {
    return this.bytes.subarray(0, this.length);
  }
}
