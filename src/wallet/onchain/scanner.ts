import { type Transaction, txidOf } from '../../bitcoin/transaction.ts';
import type { ScriptActivity, ScriptSource } from '../../node/ports/chain.ts';
import type { Cancel, Clock } from '../../node/ports/environment.ts';
import { equalBytes } from '../../values/bytes.ts';
import type { Txid } from '../../values/ids.ts';
import type { Journal } from './journal.ts';
import { BRANCHES, type Branch, type Keychain, type OwnAddress } from './keychain.ts';

/** BIP 44: a wallet stops looking after this many unused addresses in a row. */
export const GAP_LIMIT = 20;

/** How far unconfirmed payments can lead the scan. A server can make those up without end. */
const MAX_UNPROVEN_ADDRESSES = 5 * GAP_LIMIT;

/** Watches both branches to a gap past their last used address, and keeps the journal equal to what the server lists. */
export class Scanner {
  readonly #chain: ScriptSource;
  readonly #keys: Keychain;
  readonly #journal: Journal;
  readonly #clock: Clock;
  readonly #onSynced: () => void;
  /** The transactions in each address's last history; before the first, those that storage ties to it. */
  readonly #histories = new Map<OwnAddress, Set<Txid>>();
  /** How many of those histories hold each transaction. They arrive one by one, so only the last to lose it counts. */
  readonly #listings = new Map<Txid, number>();
  readonly #unanswered = new Set<OwnAddress>();
  readonly #watching: Readonly<Record<Branch, Cancel[]>> = { receive: [], change: [] };
  /** The number of addresses that storage or a confirmed payment gives reason to watch. */
  readonly #justified: Record<Branch, number>;

  constructor(chain: ScriptSource, keys: Keychain, journal: Journal, clock: Clock, onSynced: () => void) {
    this.#chain = chain;
    this.#keys = keys;
    this.#journal = journal;
    this.#clock = clock;
    this.#onSynced = onSynced;
    this.#justified = { ...journal.account.watched };
  }

  /** Whether every watched address has had its history since the start. */
  get synced(): boolean {
    return this.#unanswered.size === 0;
  }

  start(): void {
    const count = (branch: Branch): number => Math.max(GAP_LIMIT, this.#journal.account.watched[branch]);
    for (const branch of BRANCHES) this.#keys.address(branch, count(branch) - 1);
    for (const [txid, { tx, seen }] of this.#journal.transactions) {
      if (seen) for (const address of this.#addressesIn(tx)) this.#list(address, txid);
    }
    for (const branch of BRANCHES) this.#watch(branch, count(branch));
  }

  stop(): void {
    for (const branch of BRANCHES) for (const cancel of this.#watching[branch]) cancel();
  }

  #addressesIn(tx: Transaction): OwnAddress[] {
    const spent = tx.inputs.flatMap(
      ({ outpoint }) => this.#journal.transactions.get(outpoint.txid)?.tx.outputs[outpoint.index] ?? [],
    );
    return [...spent, ...tx.outputs].flatMap(({ script }) => this.#keys.owner(script) ?? []);
  }

  #watch(branch: Branch, count: number): void {
    const watching = this.#watching[branch];
    while (watching.length < count) {
      const address = this.#keys.address(branch, watching.length);
      this.#unanswered.add(address);
      // Takes the slot first: a source may answer from inside `watchScript`, and so extend the scan.
      watching.push(() => {});
      watching[address.index] = this.#chain.watchScript(address.script, (history) => this.#hear(address, history));
    }
    const { watched } = this.#journal.account;
    if (count > watched[branch]) this.#journal.updateAccount({ watched: { ...watched, [branch]: count } });
  }

  #hear(address: OwnAddress, history: readonly ScriptActivity[]): void {
    const { branch, index, script } = address;
    const payments = history.filter(({ tx }) => tx.outputs.some((output) => equalBytes(output.script, script)));
    const paymentIds = new Set(payments.map(({ tx }) => txidOf(tx)));
    const relevant = history.filter(
      ({ tx }) => paymentIds.has(txidOf(tx)) || tx.inputs.some(({ outpoint }) => paymentIds.has(outpoint.txid)),
    );

    const missing = new Set(this.#histories.get(address));
    for (const activity of relevant) {
      missing.delete(txidOf(activity.tx));
      this.#list(address, txidOf(activity.tx));
      this.#record(activity);
    }
    for (const txid of missing) this.#unlist(address, txid);

    const reach = index + 1 + GAP_LIMIT;
    if (payments.some(({ block }) => block)) this.#justified[branch] = Math.max(this.#justified[branch], reach);
    if (payments.length > 0) this.#watch(branch, Math.min(reach, this.#justified[branch] + MAX_UNPROVEN_ADDRESSES));
    if (this.#unanswered.delete(address) && this.synced) this.#onSynced();
  }

  #record({ tx, block }: ScriptActivity): void {
    const known = this.#journal.transactions.get(txidOf(tx));
    if (known?.seen && known.block?.hash === block?.hash) return;
    const now = this.#clock.now();
    const createdAt = block ? Math.min(now, block.time * 1000) : now;
    const payment = known?.payment && { ...known.payment, isRefused: undefined };
    // Our own copy comes first: an id does not cover the witnesses, so the server's may lack them.
    this.#journal.set(txidOf(tx), { tx, createdAt, ...known, seen: true, block, payment });
  }

  #list(address: OwnAddress, txid: Txid): void {
    const history = this.#histories.get(address) ?? new Set();
    if (history.has(txid)) return;
    this.#histories.set(address, history.add(txid));
    this.#listings.set(txid, (this.#listings.get(txid) ?? 0) + 1);
  }

  #unlist(address: OwnAddress, txid: Txid): void {
    this.#histories.get(address)?.delete(txid);
    const left = (this.#listings.get(txid) ?? 0) - 1;
    if (left > 0) {
      this.#listings.set(txid, left);
      return;
    }
    this.#listings.delete(txid);
    // A payment of ours stands even when the server forgets it, because anyone who saw it can still have it mined.
    const known = this.#journal.transactions.get(txid);
    this.#journal.set(txid, known?.payment && { ...known, seen: false, block: undefined });
  }
}
