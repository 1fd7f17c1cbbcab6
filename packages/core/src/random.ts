/// <reference path="./alea.d.ts" />
import alea from 'seedrandom/lib/alea.js';

/** A stream of random numbers that depends only on the parts of its name. */
export class Random {
  /** Draws a uniform number from [0, 1). */
  readonly uniform: () => number;
  private spareNormal: number | undefined;

  constructor(...name: (string | number)[]) {
    this.uniform = alea(JSON.stringify(name));
  }

  below(bound: number): number {
    return Math.floor(this.uniform() * bound);
  }

  /** Draws a seed for the forest kernel. */
  seed(): [number, number] {
    return [this.below(2 ** 32), this.below(2 ** 32)];
  }

  /** Draws a standard normal number, by Box and Muller's transform. */
  normal(): number {
    const spare = this.spareNormal;
    this.spareNormal = undefined;
    if (spare !== undefined) return spare;
    const radius = Math.sqrt(-2 * Math.log(1 - this.uniform()));
    const angle = 2 * Math.PI * this.uniform();
    this.spareNormal = radius * Math.sin(angle);
    return radius * Math.cos(angle);
  }

  /** Shuffles in place. */
  shuffle(items: Uint32Array): Uint32Array {
    for (let last = items.length - 1; last > 0; last--) {
      const other = this.below(last + 1);
      const item = items[other];
      items[other] = items[last];
      items[last] = item;
    }
    return items;
  }
}
