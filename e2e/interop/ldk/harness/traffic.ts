/** One peer message, from LDK's point of view and under its name for it, such as `UpdateAddHTLC`. */
export interface PeerMessage {
  readonly direction: 'sent' | 'received';
  readonly name: string;
}

/** The messages that BOLT 2 has a node repeat after a reconnection. */
const CHANNEL_UPDATES = new Set([
  'UpdateAddHTLC',
  'UpdateFulfillHTLC',
  'UpdateFailHTLC',
  'UpdateFailMalformedHTLC',
  'UpdateFee',
  'CommitmentSigned',
  'RevokeAndACK',
  'Shutdown',
  'ClosingSigned',
]);

interface PlannedCut {
  /** How many more channel updates get through. */
  allowance: number;
  readonly delivered: PeerMessage[];
  /** Queued by LDK and not yet written, oldest first. */
  readonly queued: string[];
  happened: boolean;
}

/**
 * Counts LDK's messages, and decides where a connection breaks. The stream is encrypted, so it learns what each
 * message is from LDK's log.
 */
export class Traffic {
  readonly messages: PeerMessage[] = [];
  #cut: PlannedCut | undefined;

  get cutIsPlanned(): boolean {
    return this.#cut !== undefined;
  }

  /**
   * Lets `count` more channel updates through, in either direction, and breaks the connection that tries to carry
   * anything after them. Plan it while all is quiet, on a node with one peer.
   */
  cutAfter(count: number): Readonly<Pick<PlannedCut, 'delivered' | 'happened'>> {
    this.#cut = { allowance: count, delivered: [], queued: [], happened: false };
    return this.#cut;
  }

  readLog(line: string): void {
    const [, verb, name] = /^(Enqueueing|Received) message (\w+)/.exec(line) ?? [];
    if (!name) return;
    const direction = verb === 'Received' ? 'received' : 'sent';
    this.messages.push({ direction, name });
    if (direction === 'sent') this.#cut?.queued.push(name);
    else this.#delivered({ direction, name });
  }

  /** Whether LDK may be given more bytes. If not, the connection must break. */
  mayRead(): boolean {
    if (this.#cut?.allowance !== 0) return true;
    this.#cut.happened = true;
    this.#cut = undefined;
    return false;
  }

  /** Whether LDK's next message may leave. If not, the connection must break. */
  mayWrite(): boolean {
    if (!this.mayRead()) return false;
    this.#delivered({ direction: 'sent', name: this.#cut?.queued.shift() ?? '' });
    return true;
  }

  #delivered(message: PeerMessage): void {
    if (!this.#cut || !CHANNEL_UPDATES.has(message.name)) return;
    this.#cut.allowance--;
    this.#cut.delivered.push(message);
  }
}
