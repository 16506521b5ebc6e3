import type { Clock } from '../ports/environment.ts';

/** Each message costs a few key agreements, so a peer at full rate takes a few percent of a core. */
export const MESSAGES_PER_SECOND = 50;
export const BURST_MESSAGES = 250;

/** A longer packet counts as one message for each of these that it begins. */
const BYTES_PER_MESSAGE = 4096;

/** How many onion messages one peer may still send us: a token bucket. */
export class Allowance {
  #left = BURST_MESSAGES;
  #refilledAt: number;

  constructor(private readonly clock: Clock) {
    this.#refilledAt = clock.now();
  }

  /** Whether a packet of this length is within the limit, in which case it is counted. */
  admits(bytes: number): boolean {
    const now = this.clock.now();
    const earned = (Math.max(0, now - this.#refilledAt) * MESSAGES_PER_SECOND) / 1000;
    this.#left = Math.min(BURST_MESSAGES, this.#left + earned);
    this.#refilledAt = now;
    const cost = Math.max(1, Math.ceil(bytes / BYTES_PER_MESSAGE));
    if (cost > this.#left) return false;
    this.#left -= cost;
    return true;
  }
}
