import { seededEntropy } from '../../../test/seeded-entropy.ts';

/** Every choice of a run comes from one of these. */
export class Random {
  readonly #entropy;

  constructor(seed: string) {
    this.#entropy = seededEntropy(seed);
  }

  /** From 0 up to, but never, 1. */
  fraction(): number {
    return Buffer.from(this.#entropy(4)).readUInt32BE() / 2 ** 32;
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
