import type { Clock } from '../../node/ports/environment.ts';
import { listAll, type Store } from '../../node/ports/store.ts';
import { encode, u48 } from '../../wire/codec.ts';
import { decodeStored, record } from '../../wire/record.ts';
import { type Event, tagOf } from './envelope.ts';

/** By event id. */
const REQUESTS = 'wallet/nwc/requests';
const storedRequest = record({ staleAt: [0, u48] });

/** Room for clocks that disagree. A relay can hold a payment back for no longer than this. */
export const FRESH_FOR_MS = 120_000;

/** NIP-40. A time that cannot be read counts as past. */
export function hasLapsed(request: Event, now: number): boolean {
  const expiration = tagOf(request, 'expiration');
  return expiration !== undefined && !(Number(expiration) * 1000 > now);
}

export const isFresh = (request: Event, now: number): boolean =>
  Math.abs(now - request.created_at * 1000) <= FRESH_FOR_MS && !hasLapsed(request, now);

/** Remembers each request for as long as it is fresh. After that, its age refuses it. */
export class ReplayGuard {
  readonly #seen: Map<string, number>;
  readonly #stored: Set<string>;
  /** They leave the store with the next commit. */
  readonly #stale: string[] = [];

  static async load(store: Store, clock: Clock): Promise<ReplayGuard> {
    const seen = (await listAll(store, REQUESTS)).map(
      ({ key, value }) => [key, decodeStored(storedRequest, value, `app request ${key}`).staleAt] as const,
    );
    return new ReplayGuard(store, clock, new Map(seen));
  }

  private constructor(
    private readonly store: Store,
    private readonly clock: Clock,
    seen: Map<string, number>,
  ) {
    this.#seen = seen;
    this.#stored = new Set(seen.keys());
  }

  hasSeen({ id }: Event): boolean {
    return this.#seen.has(id);
  }

  /** For a request whose signature is good: a forgery must not use up an id. */
  note({ id }: Event): void {
    const now = this.clock.now();
    for (const [oldest, staleAt] of this.#seen) {
      if (staleAt >= now) break;
      this.#seen.delete(oldest);
      if (this.#stored.delete(oldest)) this.#stale.push(oldest);
    }
    // Twice, because it may be dated ahead.
    this.#seen.set(id, now + 2 * FRESH_FOR_MS);
  }

  /** Makes the note outlast a restart. Even a request that was refused must not get a second chance. */
  async persist({ id }: Event): Promise<void> {
    const value = encode(storedRequest, { staleAt: this.clock.now() + 2 * FRESH_FOR_MS });
    const deletions = this.#stale.splice(0).map((key) => ({ namespace: REQUESTS, key }));
    this.#stored.add(id);
    await this.store.commit([...deletions, { namespace: REQUESTS, key: id, value }]);
  }
}
