import { sha256 } from '../../crypto/index.ts';
import type { Block } from '../../node/ports/chain.ts';
import { fromUtf8, toHex } from '../../values/bytes.ts';
import type { Sighting } from './proofs.ts';
import { type HistoryEntry, invalid, readHistory, readStatus } from './replies.ts';
import type { Rpc } from './rpc.ts';

/** A history can change between the two calls, but hardly this many times running. */
const HISTORY_ATTEMPTS = 3;

function statusOf(history: readonly HistoryEntry[]): string | null {
  if (history.length === 0) return null;
  return toHex(sha256(fromUtf8(history.map(({ txid, height }) => `${txid}:${height}:`).join(''))));
}

/** What the server last said of one script. */
export class Subscription {
  /** The registrations and watchers that need it. */
  holders = 0;
  /** The server's word, unproven. */
  history: readonly HistoryEntry[] = [];
  /** The last history that passed every check. */
  sightings: readonly Sighting[] = [];
  /** The server's tip when it gave the status; absent until that is known for sure. */
  checkedAt?: Block;
  #status: string | null = null;
  #subscribedOn?: Rpc;
  #notified = false;

  constructor(readonly scriptHash: string) {}

  /** The notification's own status is not used: it may be older than a reply that we are about to handle. */
  notify(): void {
    this.#notified = true;
  }

  /** Whether the server would have told us of a change, and has not. */
  isQuietOn(rpc: Rpc): boolean {
    return this.#subscribedOn === rpc && !this.#notified;
  }

  /** Asks for the status, which also subscribes, and for the history only if that changed. Says whether it did. */
  async refresh(rpc: Rpc): Promise<boolean> {
    const before = this.#status;
    this.checkedAt = undefined;
    this.#subscribedOn = rpc;
    for (let attempt = 0; attempt < HISTORY_ATTEMPTS; attempt++) {
      this.#notified = false;
      const status = readStatus(await rpc.call('blockchain.scripthash.subscribe', this.scriptHash));
      if (status !== this.#status) {
        this.history = readHistory(await rpc.call('blockchain.scripthash.get_history', this.scriptHash));
        this.#status = statusOf(this.history);
      }
      if (status === this.#status) return status !== before;
    }
    throw invalid("a history that does not match the script's status");
  }

  async unsubscribe(rpc: Rpc): Promise<void> {
    // A failure costs only some notifications that nobody reads.
    if (this.#subscribedOn === rpc)
      await rpc.call('blockchain.scripthash.unsubscribe', this.scriptHash).catch(() => {});
  }
}
