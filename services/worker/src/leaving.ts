// Decides when an elastic worker leaves by itself.
import { setTimeout as sleep } from 'node:timers/promises';
import type { WorkerOptions } from '@forestep/cluster';

/** An elastic worker waits this long for Redis, unless `--idle-exit` or `--away-exit` says otherwise. */
const AWAY_SECONDS = 300;
/** What a process needs in order to exit. */
const EXIT_MS = 400;

export class Leaving {
  /** Aborts when the worker should finish its fits and go. */
  readonly signal: AbortSignal;
  /** How long Redis has stayed away, if that is why the worker leaves. */
  awaySeconds: number | undefined;
  private readonly controller = new AbortController();
  private busyAt = Date.now();
  private heardAt = Date.now();

  constructor(
    private readonly options: WorkerOptions,
    stopping: AbortSignal,
  ) {
    this.signal = AbortSignal.any([stopping, this.controller.signal]);
  }

  /** The fits in hand may take this long, but no more than half of a short lifetime. */
  get drainSeconds(): number {
    const { drain, lifetime = Number.POSITIVE_INFINITY } = this.options;
    return Math.min(drain, lifetime / 2);
  }

  /** Resolves when the lifetime is over, and the worker must go whatever it still waits for. */
  async untilLastMoment(): Promise<void> {
    const { lifetime = Number.POSITIVE_INFINITY } = this.options;
    const left = (): number => 1000 * (lifetime - process.uptime()) - EXIT_MS;
    while (left() > 0) await sleep(Math.min(left(), 60_000), undefined, { ref: false });
  }

  noteWork(): void {
    this.busyAt = Date.now();
  }

  /** Call this often. It returns the reason if the worker is now leaving. */
  check(isConnected: boolean): string | undefined {
    const { idleExit, lifetime } = this.options;
    const { awayExit = idleExit ?? (lifetime && AWAY_SECONDS) } = this.options;
    const now = Date.now();
    if (isConnected) this.heardAt = now;
    else this.busyAt = now;
    if (this.signal.aborted) return undefined;
    if (awayExit !== undefined && now - this.heardAt > 1000 * awayExit) this.awaySeconds = awayExit;
    const reason = [
      this.awaySeconds !== undefined && 'Redis has stayed away',
      lifetime !== undefined && process.uptime() > lifetime - this.drainSeconds - 1 && 'its --lifetime is ending',
      idleExit !== undefined && now - this.busyAt > 1000 * idleExit && 'it has had no work for --idle-exit',
    ].find(Boolean);
    if (reason) this.controller.abort();
    return reason || undefined;
  }
}
