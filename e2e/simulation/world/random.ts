import { seededEntropy } from '../../../test/seeded-entropy.ts';

/** Every choice of a run comes from one of these. */
export class Random {
  readonly #entropy;
  /** Drawn many at a time, since most steps try several actions before one is possible. */
  #pool = Buffer.alloc(0);
  #used = 0;

  constructor(seed: string) {
    this.#entropy = seededEntropy(seed);
  }

  /** From 0 up to, but never, 1. */
  fraction(): number {
    if (this.#used === this.#pool.length) [this.#pool, this.#used] = [Buffer.from(this.#entropy(4096)), 0];
    this.#used += 4;
    return this.#pool.readUInt32BE(this.#used - 4) / 2 ** 32;
  }

  bytes(length: number): Uint8Array {
    return this.#entropy(length);
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  /** Both ends included. */
  between(least: number, most: number): number {
    return least + Math.floor(this.fraction() * (most - least + 1));
  }

  pick<T>(items: readonly T[]): T | undefined {
    return items[this.between(0, items.length - 1)];
  }

  weighted<T extends { readonly weight: number }>(items: readonly T[]): T {
    let left = this.fraction() * items.reduce((sum, { weight }) => sum + weight, 0);
    for (const item of items) {
      left -= item.weight;
      if (left < 0) return item;
    }
    return items[0];
  }
}
