/** Sharing a server between the addresses that call it. */
import type { Clock } from '../ports/environment.ts';

/**
 * The callers of the origin that has the most, in their order. Those without one count together. When room runs out it
 * is these that yield, so a gateway's many users may have all that is free, and one address can keep nobody else out.
 */
export function busiest<T extends { readonly origin?: string }>(callers: Iterable<T>): T[] {
  const crowds = new Map<string | undefined, T[]>();
  for (const caller of callers) {
    const crowd = crowds.get(caller.origin) ?? [];
    crowd.push(caller);
    crowds.set(caller.origin, crowd);
  }
  return [...crowds.values()].reduce((most, crowd) => (crowd.length > most.length ? crowd : most), []);
}

/** Enough for a gateway's wallets to come back after our restart, and a few percent of a core in handshakes. */
export const CALLS_PER_PERIOD = 300;
export const CALL_PERIOD_MS = 10_000;
/** More addresses than this in one period begin the next early. */
const MAX_ORIGINS = 20_000;

/** Counts each origin's new connections. */
export class CallRate {
  readonly #calls = new Map<string, number>();
  #since = 0;

  constructor(private readonly clock: Pick<Clock, 'now'>) {}

  /** Callers without an origin may be everyone behind a proxy, and are not counted. */
  admits(origin: string | undefined): boolean {
    if (origin === undefined) return true;
    const now = this.clock.now();
    if (Math.abs(now - this.#since) >= CALL_PERIOD_MS || this.#calls.size > MAX_ORIGINS) {
      this.#calls.clear();
      this.#since = now;
    }
    const calls = (this.#calls.get(origin) ?? 0) + 1;
    this.#calls.set(origin, calls);
    return calls <= CALLS_PER_PERIOD;
  }
}
