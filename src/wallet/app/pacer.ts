import type { Cancel, Clock } from '../../node/ports/environment.ts';

/** One turn of the node changes many things. Changes within a frame of each other reach the page as one. */
const PUBLISH_DELAY_MS = 16;
/** The page answers each state by reading the history again, which at every frame would cost more than the payments. */
const PUBLISH_SPACING_MS = 100;

/** Decides when the page hears of the wallet's changes. */
export class Pacer {
  #cancel: Cancel | undefined;
  #publishedAt = 0;

  constructor(
    private readonly clock: Clock,
    private readonly publish: () => void,
  ) {}

  now(): void {
    this.#cancel?.();
    this.#cancel = undefined;
    this.publish();
  }

  soon(): void {
    const { clock } = this;
    const delay = Math.max(PUBLISH_DELAY_MS, PUBLISH_SPACING_MS - Math.abs(clock.now() - this.#publishedAt));
    this.#cancel ??= clock.after(delay, () => {
      this.#publishedAt = clock.now();
      this.now();
    });
  }
}
