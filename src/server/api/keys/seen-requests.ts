import { readValue, type Table } from '../../../node/journal.ts';
import { listAll, type Store } from '../../../node/ports/store.ts';
import { toHex } from '../../../values/bytes.ts';
import { LeydenError } from '../../../values/errors.ts';
import { WriteQueue } from '../../../wallet/access/write-queue.ts';
import { encode, repeated, struct, text, u48 } from '../../../wire/codec.ts';
import { record } from '../../../wire/record.ts';
import type { Signature } from '../signature.ts';

type Seen = Pick<Signature, 'keyId' | 'seconds'>;

/** In seconds, both ends included. */
interface Span {
  readonly first: number;
  readonly last: number;
}

/** By MAC. */
const SEEN: Table<Seen> = {
  namespace: 'api/seen-requests',
  what: 'API request',
  codec: record({ keyId: [0, text], seconds: [2, u48] }),
};

const FORGOTTEN: Table<{ readonly spans: readonly Span[] }> = {
  namespace: 'api/forgotten-requests',
  what: 'record of old API requests',
  codec: record({ spans: [0, repeated(struct({ first: u48, last: u48 }))] }),
};
const ONLY_KEY = 'spans';

const MAX_SPANS = 32;
/** Thousands a second, for as long as a signature lasts. By key, so that none can crowd out the others. */
const MAX_SEEN_PER_KEY = 200_000;

/** Covers the `times` too. Beyond `MAX_SPANS` the narrowest gaps are closed, so a span never lets go of a second. */
function cover(spans: readonly Span[], times: Iterable<number>): Span[] {
  const added = [...times].map((time) => ({ first: time, last: time }));
  const merged: Span[] = [];
  for (const span of [...spans, ...added].sort((a, b) => a.first - b.first)) {
    const before = merged.at(-1);
    if (!before || span.first > before.last + 1) merged.push(span);
    else merged[merged.length - 1] = { first: before.first, last: Math.max(before.last, span.last) };
  }
  while (merged.length > MAX_SPANS) {
    const gaps = merged.slice(1).map(({ first }, index) => first - (merged[index] as Span).last);
    const index = gaps.indexOf(Math.min(...gaps));
    merged.splice(index, 2, { first: (merged[index] as Span).first, last: (merged[index + 1] as Span).last });
  }
  return merged;
}

/**
 * Lets each signed request through once, whatever restarts or the clock do.
 *
 * A request is remembered until its signature is too old. A clock that is set back would make it good again, so the
 * times of forgotten requests stay closed for ever. They are kept as spans, not as one high-water mark, which a clock
 * that was once a year fast would leave barring every request for a year.
 */
export class SeenRequests {
  readonly #countByKey = new Map<string, number>();
  #sweptBefore: number | undefined;

  private constructor(
    private readonly writes: WriteQueue,
    private readonly seen: Map<string, Seen>,
    private forgotten: readonly Span[],
    private readonly maxPerKey: number,
  ) {
    for (const { keyId } of seen.values()) this.#count(keyId, 1);
  }

  static async load(store: Store, maxPerKey = MAX_SEEN_PER_KEY): Promise<SeenRequests> {
    const entries = await listAll(store, SEEN.namespace);
    const seen = new Map(entries.map(({ key, value }) => [key, readValue(SEEN, key, value)]));
    const bytes = await store.get(FORGOTTEN.namespace, ONLY_KEY);
    const forgotten = bytes ? readValue(FORGOTTEN, ONLY_KEY, bytes).spans : [];
    return new SeenRequests(new WriteQueue(store), seen, forgotten, maxPerKey);
  }

  /**
   * Resolves once the request is on record, and `oldest` is the earliest time that a signature may bear now.
   * One that could not be stored is used up all the same: its sender has been told that it failed.
   */
  async admit({ keyId, seconds, mac }: Signature, oldest: number): Promise<void> {
    this.#forgetBefore(oldest);
    const id = toHex(mac);
    if (this.seen.has(id)) {
      throw new LeydenError('unauthorized', 'This request was received before. To make another, give it a new nonce.');
    }
    if (this.forgotten.some(({ first, last }) => first <= seconds && seconds <= last)) {
      throw new LeydenError(
        'unauthorized',
        "The node's clock was set back, so this request cannot be told from a replay. Try again once it has caught up.",
      );
    }
    if ((this.#countByKey.get(keyId) ?? 0) >= this.maxPerKey) {
      throw new LeydenError('notReady', 'This key has made too many requests. Try again in a minute.');
    }
    this.seen.set(id, { keyId, seconds });
    this.#count(keyId, 1);
    this.writes.note(SEEN.namespace, id, encode(SEEN.codec, { keyId, seconds }));
    await this.writes.flush();
  }

  #forgetBefore(oldest: number): void {
    if (oldest === this.#sweptBefore) return;
    this.#sweptBefore = oldest;
    const times = new Set<number>();
    for (const [id, { keyId, seconds }] of this.seen) {
      if (seconds >= oldest) continue;
      times.add(seconds);
      this.seen.delete(id);
      this.#count(keyId, -1);
      this.writes.note(SEEN.namespace, id);
    }
    if (times.size === 0) return;
    this.forgotten = cover(this.forgotten, times);
    this.writes.note(FORGOTTEN.namespace, ONLY_KEY, encode(FORGOTTEN.codec, { spans: this.forgotten }));
  }

  #count(keyId: string, change: number): void {
    const count = (this.#countByKey.get(keyId) ?? 0) + change;
    if (count > 0) this.#countByKey.set(keyId, count);
    else this.#countByKey.delete(keyId);
  }
}
