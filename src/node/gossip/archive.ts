import { sha256 } from '../../crypto/index.ts';
import { type Item, itemOf, keyOf } from '../../lightning/gossip/catalogue.ts';
import type { Sat } from '../../values/amounts.ts';
import { concatBytes, equalBytes } from '../../values/bytes.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import { decode, encode, mapped, rest, u32 } from '../../wire/codec.ts';
import { amountSat } from '../../wire/fields.ts';
import type { SignedGossip } from '../../wire/messages/gossip.ts';
import { decodeMessage, encodeMessage } from '../../wire/messages/index.ts';
import { record } from '../../wire/record.ts';
import type { Cancel, Environment } from '../ports/environment.ts';
import type { Store, Write } from '../ports/store.ts';

export interface Archived<M extends SignedGossip = SignedGossip> {
  readonly message: M;
  readonly seenAt: number;
  /** Of a channel whose funding output was looked up. */
  readonly capacity?: Sat;
  /** Of a channel whose funding output was found spent: the height then. */
  readonly spentAt?: number;
}

type MessageOf<Kind extends Item['kind']> = Extract<
  SignedGossip,
  { type: { channel: 'channelAnnouncement'; update: 'channelUpdate'; node: 'nodeAnnouncement' }[Kind] }
>;

const archived = record({
  message: [0, mapped(rest, (bytes) => decodeMessage(bytes) as SignedGossip, encodeMessage)],
  seenAt: [2, u32],
  capacity: [4, amountSat, 'optional'],
  spentAt: [5, u32, 'optional'],
});

const namespaceOf = (kind: Item['kind']): string => `graph/signed-${kind}s`;

/** Stored messages are not verified again, and peers would take a damaged one for our forgery. */
const CHECK_BYTES = 4;
const checkOf = (bytes: Uint8Array): Uint8Array => sha256(bytes).subarray(0, CHECK_BYTES);

function pack(value: Archived): Uint8Array {
  const bytes = encode(archived, value);
  return concatBytes(checkOf(bytes), bytes);
}

/** Nothing if it is damaged or from a newer Leyden: either way it can be fetched again. */
function unpack(stored: Uint8Array): Archived | undefined {
  const bytes = stored.subarray(CHECK_BYTES);
  try {
    return equalBytes(checkOf(bytes), stored.subarray(0, CHECK_BYTES)) ? decode(archived, bytes) : undefined;
  } catch (error) {
    if (error instanceof LeydenError) return undefined;
    throw error;
  }
}

/** Small enough that a channel's commit never waits long behind one. */
const BATCH = 500;
const WRITE_DELAY_MS = 5_000;
const BETWEEN_BATCHES_MS = 20;

/**
 * The signed messages that we relay and answer queries with. They are written late, in small batches and apart from
 * the journal, so that neither their number nor a failure to write them holds up a channel.
 */
export class Archive {
  /** By `keyOf`. */
  readonly #unwritten = new Map<string, Write>();
  #cancelTimer: Cancel | undefined;
  #writing: Promise<unknown> | undefined;
  #stopped = false;

  constructor(
    private readonly store: Store,
    private readonly environment: Environment,
  ) {}

  put(value: Archived): void {
    const item = itemOf(value.message);
    this.#note({ namespace: namespaceOf(item.kind), key: keyOf(item), value: pack(value) });
  }

  delete(item: Item): void {
    this.#note({ namespace: namespaceOf(item.kind), key: keyOf(item) });
  }

  async read<I extends Item>(item: I): Promise<MessageOf<I['kind']> | undefined> {
    const noted = this.#unwritten.get(keyOf(item));
    const bytes = noted ? noted.value : await this.store.get(namespaceOf(item.kind), keyOf(item));
    return (bytes && unpack(bytes))?.message as MessageOf<I['kind']> | undefined;
  }

  /** Offers each stored message of a kind to `accept`, and deletes those that it declines or that are damaged. */
  async replay<K extends Item['kind']>(kind: K, accept: (value: Archived<MessageOf<K>>) => boolean): Promise<void> {
    const namespace = namespaceOf(kind);
    for (let token: string | undefined; !this.#stopped; ) {
      const page = await this.store.list(namespace, { limit: BATCH, token });
      for (const { key, value } of page.items) {
        const entry = unpack(value) as Archived<MessageOf<K>> | undefined;
        if (!entry || !accept(entry)) this.#note({ namespace, key });
      }
      token = page.next;
      if (token === undefined) return;
      await new Promise<void>((resolve) => this.environment.clock.after(0, resolve));
    }
  }

  /** Writes what is left, as far as the store takes it. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.#cancelTimer?.();
    await this.#writing;
    while (this.#unwritten.size > 0 && (await this.#writeBatch()));
  }

  #note(write: Write): void {
    this.#unwritten.set(write.key, write);
    this.#writeAfter(WRITE_DELAY_MS);
  }

  #writeAfter(delayMs: number): void {
    if (this.#stopped || this.#cancelTimer || this.#unwritten.size === 0) return;
    this.#cancelTimer = this.environment.clock.after(delayMs, () => {
      this.#writing = this.#writeBatch().then((isWritten) => {
        this.#cancelTimer = undefined;
        this.#writeAfter(isWritten && this.#unwritten.size >= BATCH ? BETWEEN_BATCHES_MS : WRITE_DELAY_MS);
      });
    });
  }

  async #writeBatch(): Promise<boolean> {
    const writes: Write[] = [];
    for (const write of this.#unwritten.values()) if (writes.push(write) === BATCH) break;
    try {
      await this.store.commit(writes);
    } catch (error) {
      this.environment.log('warn', `Gossip could not be stored. ${messageOf(error)}`);
      return false;
    }
    for (const write of writes) if (this.#unwritten.get(write.key) === write) this.#unwritten.delete(write.key);
    return true;
  }
}
