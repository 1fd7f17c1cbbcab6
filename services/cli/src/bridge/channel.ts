// The engine's line to its caller.
import type { Readable, Writable } from 'node:stream';
import { decodeValues, encodeValue } from './wire.js';

export class Channel {
  private readonly closing = new AbortController();
  private readonly unread: unknown[] = [];
  private readonly waiting: ((message: unknown) => void)[] = [];
  private hasEnded = false;
  /** Why the input could not be read to its end. */
  fault: unknown;
  /** Aborted once the caller says { stop } or cannot be written to, or by `close`. */
  readonly signal = this.closing.signal;

  constructor(
    private readonly input: Readable,
    private readonly output: Writable,
  ) {
    output.on('error', () => this.close());
    void this.listen();
  }

  /** Whether the engine waits for the caller, who then is not reading. */
  get isWaiting(): boolean {
    return this.waiting.length > 0;
  }

  send(message: object): Promise<void> {
    const bytes = encodeValue(message);
    return new Promise((resolve) =>
      this.output.write(bytes, (error) => {
        if (error) this.close();
        resolve();
      }),
    );
  }

  /** Returns the next message, or undefined if none will come. */
  async receive(): Promise<unknown> {
    if (this.signal.aborted) return undefined;
    if (this.unread.length > 0 || this.hasEnded) return this.unread.shift();
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  /** Asks the caller for something that it holds. */
  async ask<Answer>(need: object): Promise<Answer> {
    void this.send({ need });
    const answer = await this.receive();
    if (answer === undefined) this.close();
    this.signal.throwIfAborted();
    return answer as Answer;
  }

  close(): void {
    this.closing.abort();
    this.endInput();
  }

  /** Lets the process end. */
  release(): void {
    this.input.destroy();
  }

  private endInput(): void {
    this.hasEnded = true;
    for (const resolve of this.waiting.splice(0)) resolve(undefined);
  }

  private async listen(): Promise<void> {
    try {
      for await (const message of decodeValues(this.input)) {
        if ((message as { stop?: boolean } | null)?.stop) this.close();
        else if (this.isWaiting) this.waiting.shift()?.(message);
        else this.unread.push(message);
      }
    } catch (error) {
      this.fault = error;
    }
    this.endInput();
  }
}
