import { type Transaction, txidOf } from '../../bitcoin/transaction.ts';
import type { ScriptSource } from '../../node/ports/chain.ts';
import type { Cancel, Clock } from '../../node/ports/environment.ts';
import { hasCode, messageOf } from '../../values/errors.ts';
import type { Txid } from '../../values/ids.ts';

const INTERVAL_MS = 60_000;

/** Sends our payments again until the server lists them. */
export class Rebroadcaster {
  readonly #chain: ScriptSource;
  readonly #clock: Clock;
  readonly #unseen: () => readonly Transaction[];
  readonly #onProblem: () => void;
  readonly #problems = new Map<Txid, string>();
  readonly #inFlight = new Set<Txid>();
  #cancelTimer: Cancel = () => {};

  /** `unseen` gives what is still to be sent, parents first. `onProblem` hears when `problemWith` changes. */
  constructor(chain: ScriptSource, clock: Clock, unseen: () => readonly Transaction[], onProblem: () => void) {
    this.#chain = chain;
    this.#clock = clock;
    this.#unseen = unseen;
    this.#onProblem = onProblem;
  }

  /** Sends what is unseen now, and then every minute. */
  run(): void {
    this.#cancelTimer();
    this.#cancelTimer = this.#clock.after(INTERVAL_MS, () => this.run());
    for (const tx of this.#unseen()) if (!this.#inFlight.has(txidOf(tx))) void this.attempt(tx);
  }

  stop(): void {
    this.#cancelTimer();
  }

  /** Why the last attempt did not get through. */
  problemWith(txid: Txid): string | undefined {
    return this.#problems.get(txid);
  }

  /** Resolves to the server's refusal if it gave one. Silence is not a refusal: the transaction may be on its way. */
  async attempt(tx: Transaction): Promise<Error | undefined> {
    const txid = txidOf(tx);
    const before = this.#problems.get(txid);
    this.#inFlight.add(txid);
    try {
      await this.#chain.broadcast([tx]);
      this.#problems.delete(txid);
      return undefined;
    } catch (error) {
      this.#problems.set(txid, messageOf(error));
      return hasCode(error, 'broadcastRejected') ? error : undefined;
    } finally {
      this.#inFlight.delete(txid);
      if (this.#problems.get(txid) !== before) this.#onProblem();
    }
  }
}
