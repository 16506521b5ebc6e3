import { type Item, keyOf } from '../../lightning/gossip/catalogue.ts';
import { fromUtf8 } from '../../values/bytes.ts';
import { messageOf } from '../../values/errors.ts';
import { ALL_CHANNELS } from '../../wire/messages/control.ts';
import type { GossipMessage, GossipTimestampFilter } from '../../wire/messages/gossip.ts';
import type { Peer } from '../peers/peer.ts';
import type { Cancel, Environment } from '../ports/environment.ts';
import type { Archive } from './archive.ts';

/** A message, or the name of one in the archive. */
export type Outgoing = GossipMessage | Item;

/** The most that gossip may put in front of a channel's next message. */
export const MAX_BUFFERED_BYTES = 64 * 1024;
/** After so many messages the node gets on with other things, however fast the peer reads. */
const BURST = 250;
const PAUSE_MS = 20;

/** BOLT 7 allows one query of each of the two kinds. The next may cross with the end of its answer. */
const MAX_ANSWERS = 4;

/** An honest peer checks what it relays. After this many forgeries, checking its gossip is a waste of our time. */
export const MAX_OFFENCES = 10;

function takeFirst(items: Map<string, Item>): Item | undefined {
  for (const [key, item] of items) {
    items.delete(key);
    return item;
  }
  return undefined;
}

/** Gossip with one connected peer: what it wants, and what is waiting to go to it at the pace at which it reads. */
export class Link {
  /** Until it sends one, it gets only our own gossip. */
  filter: GossipTimestampFilter | undefined;
  readonly #news = new Map<string, Item>();
  readonly #relayed = new Map<string, Item>();
  readonly #answers: Iterator<Outgoing>[] = [];
  #backlog: Iterator<Item> | undefined;
  #offences = 0;
  #isSending = false;
  #isClosed = false;
  #cancelPause: Cancel | undefined;

  /** Nothing is sent before the archive is `ready`. */
  constructor(
    readonly peer: Peer,
    private readonly archive: Archive,
    private readonly ready: Promise<void>,
    private readonly environment: Environment,
  ) {}

  /** Its gossip is no longer read. It keeps the connection, on which channels may depend. */
  get isMuted(): boolean {
    return this.#offences >= MAX_OFFENCES;
  }

  warn(reason: string, channelId = ALL_CHANNELS): void {
    if (this.isMuted) return;
    this.#offences++;
    this.environment.log('info', `Refused gossip from ${this.peer.nodeId}. ${reason}`);
    this.peer.send({ type: 'warning', channelId, data: fromUtf8(reason) });
  }

  /** Our own gossip, which goes first. Each item goes out once, in its latest form. */
  tell(items: readonly Item[]): void {
    for (const item of items) this.#news.set(keyOf(item), item);
    this.#wake();
  }

  /** Others' gossip waits for the backlog, which may have yet to announce the channel that it is about. */
  relay(items: readonly Item[]): void {
    for (const item of items) this.#relayed.set(keyOf(item), item);
    this.#wake();
  }

  answer(replies: Iterator<Outgoing>): void {
    if (this.#answers.length === MAX_ANSWERS) this.warn('Wait for the answer to one query before sending the next.');
    else this.#answers.push(replies);
    this.#wake();
  }

  setFilter(filter: GossipTimestampFilter, backlog: Iterator<Item>): void {
    this.filter = filter;
    this.#backlog = backlog;
    this.#wake();
  }

  close(): void {
    this.#isClosed = true;
    this.#cancelPause?.();
  }

  #next(): Outgoing | undefined {
    return takeFirst(this.#news) ?? this.#nextAnswer() ?? this.#backlog?.next().value ?? takeFirst(this.#relayed);
  }

  #nextAnswer(): Outgoing | undefined {
    for (let [answer] = this.#answers; answer; [answer] = this.#answers) {
      const { done, value } = answer.next();
      if (!done) return value;
      this.#answers.shift();
    }
    return undefined;
  }

  #wake(): void {
    if (this.#isSending) return;
    this.#isSending = true;
    this.#sendAll().catch((error: unknown) => {
      this.#isSending = false;
      this.environment.log('error', `Internal error in gossip with ${this.peer.nodeId}: ${messageOf(error)}`);
    });
  }

  async #sendAll(): Promise<void> {
    await this.ready;
    for (let burst = 0; !this.#isClosed; burst++) {
      if (burst === BURST || this.peer.bufferedBytes() > MAX_BUFFERED_BYTES) {
        await this.#pause();
        burst = 0;
        continue;
      }
      const next = this.#next();
      if (!next) break;
      // The peer can ask again for what the store cannot give just now.
      const message = 'type' in next ? next : await this.archive.read(next).catch(() => undefined);
      if (message) this.peer.send(message);
    }
    this.#isSending = false;
  }

  #pause(): Promise<void> {
    return new Promise((resolve) => {
      this.#cancelPause = this.environment.clock.after(PAUSE_MS, resolve);
    });
  }
}
