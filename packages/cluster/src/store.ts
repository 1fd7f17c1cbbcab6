import { KERNEL_VERSION } from '@forestep/core';
import type { ChainableCommander, Redis } from 'ioredis';
import type { Address } from './address.js';
import * as batches from './scripts/batches.js';
import * as collecting from './scripts/collecting.js';
import { PRELUDE } from './scripts/prelude.js';
import * as rounds from './scripts/rounds.js';
import * as upgrades from './scripts/upgrades.js';

const SCRIPTS = { ...batches, ...rounds, ...upgrades, ...collecting };

type Argument = string | number | Buffer;
type ScriptCaller = Record<string, (args: Argument[]) => Promise<unknown>>;

/** A store holds one team's keys on one Redis, and the scripts that change them. */
export class Store {
  /** The braces keep all keys in one hash slot. */
  readonly root: string;

  constructor(
    readonly redis: Redis,
    readonly address: Address,
    /** Work of each kernel version has lanes and a queue of its own, so that no service touches another's. */
    readonly kernel = KERNEL_VERSION,
  ) {
    this.root = `{${address.prefix}}`;
    for (const [name, body] of Object.entries(SCRIPTS))
      redis.defineCommand(name, { numberOfKeys: 1, lua: PRELUDE + body });
  }

  /** Returns the earlier kernel versions whose runs this one takes over. A later version has to say so anew. */
  get adopts(): number[] {
    return this.kernel === 4 ? [1, 2, 3] : [];
  }

  serves(kernel: number): boolean {
    return kernel === this.kernel || this.adopts.includes(kernel);
  }

  key(...parts: string[]): string {
    return [this.root, ...parts].join(':');
  }

  lane(name: 'waiting' | 'due' | 'ready' | 'issued'): string {
    return this.key(`v${this.kernel}`, name);
  }

  /** Says where BullMQ keeps the fits of a kernel version. */
  queue(kernel = this.kernel): { name: string; prefix: string } {
    return { name: `fits-v${kernel}`, prefix: this.key('bull') };
  }

  script<Reply = number>(name: keyof typeof SCRIPTS, args: Argument[]): Promise<Reply> {
    return (this.redis as unknown as ScriptCaller)[name]([this.root, this.kernel, ...args]) as Promise<Reply>;
  }

  /** Returns the server's time in milliseconds. */
  async now(): Promise<number> {
    const [seconds, microseconds] = await this.redis.time();
    return 1000 * Number(seconds) + Math.floor(Number(microseconds) / 1000);
  }
}

/** Runs a pipeline, and returns its replies. ioredis returns errors among them, where they would pass unnoticed. */
export async function runPipeline(pipeline: ChainableCommander): Promise<unknown[]> {
  return ((await pipeline.exec()) ?? []).map(([error, reply]) => {
    if (error) throw error;
    return reply;
  });
}

export function makeRunId(batch: string, index: number): string {
  return `${batch}.${index}`;
}
