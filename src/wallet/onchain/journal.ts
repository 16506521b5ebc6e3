import type { Network } from '../../bitcoin/networks.ts';
import type { Cancel, Environment } from '../../node/ports/environment.ts';
import { listAll, type Store, type Write } from '../../node/ports/store.ts';
import { equalBytes } from '../../values/bytes.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { Txid } from '../../values/ids.ts';
import { encode } from '../../wire/codec.ts';
import { decodeStored } from '../../wire/record.ts';
import {
  ACCOUNT,
  type StoredAccount,
  type StoredTransaction,
  storedAccount,
  storedTransaction,
  TRANSACTIONS,
} from './records.ts';

const RETRY_MS = 5000;

const writeOf = (txid: Txid, entry?: StoredTransaction): Write => ({
  namespace: TRANSACTIONS,
  key: txid,
  value: entry && encode(storedTransaction, entry),
});

/** Far more than a server would watch for one client. Obeying a count beyond it would hang the start. */
const MAX_ADDRESSES = 2 ** 20;

/** Reads the account, or creates it in an empty store. Refuses a store that belongs to another wallet. */
async function openAccount(store: Store, network: Network, fingerprint: Uint8Array): Promise<StoredAccount> {
  const stored = await store.get(ACCOUNT.namespace, ACCOUNT.key);
  if (!stored) {
    const account = { network: network.name, fingerprint, height: 0, watched: { receive: 0, change: 0 }, issued: 0 };
    await store.commit([{ ...ACCOUNT, value: encode(storedAccount, account) }]);
    return account;
  }
  const account = decodeStored(storedAccount, stored, 'on-chain account');
  if (account.network !== network.name) {
    const message = `This storage holds a ${account.network} wallet. Use other storage for one on ${network.name}.`;
    throw new LeydenError('wrongNetwork', message);
  }
  if (!equalBytes(account.fingerprint, fingerprint)) {
    const message = 'This storage holds the wallet of another recovery phrase. Use that phrase, or other storage.';
    throw new LeydenError('invalidPhrase', message);
  }
  const { watched, issued, shown = 0 } = account;
  if (Math.max(watched.receive, watched.change, issued, shown) > MAX_ADDRESSES) {
    const message = 'The stored on-chain account is damaged, and was left as it is. It counts too many addresses.';
    throw new LeydenError('storageDamaged', message);
  }
  return account;
}

/**
 * The on-chain wallet's state, in memory and in the store. What the chain told us is written behind, since a crash
 * only means hearing it again. What we decided ourselves goes through `setDurably`.
 */
export class Journal {
  /** Called after each change, and when `problem` changes. */
  onChange: () => void = () => {};
  /** Why the last write failed. It is being retried. */
  problem: string | undefined;

  readonly #store: Store;
  readonly #environment: Environment;
  readonly #transactions: Map<Txid, StoredTransaction>;
  readonly #unwritten = new Set<Txid | 'account'>();
  #account: StoredAccount;
  #writing: Promise<void> | undefined;
  #cancelRetry: Cancel | undefined;
  #closed = false;

  static async open(
    store: Store,
    network: Network,
    fingerprint: Uint8Array,
    environment: Environment,
  ): Promise<Journal> {
    const account = await openAccount(store, network, fingerprint);
    const transactions = (await listAll(store, TRANSACTIONS)).map(
      ({ key, value }) => [key as Txid, decodeStored(storedTransaction, value, `transaction ${key}`)] as const,
    );
    return new Journal(store, environment, account, new Map(transactions));
  }

  private constructor(
    store: Store,
    environment: Environment,
    account: StoredAccount,
    transactions: Map<Txid, StoredTransaction>,
  ) {
    this.#store = store;
    this.#environment = environment;
    this.#account = account;
    this.#transactions = transactions;
  }

  get account(): StoredAccount {
    return this.#account;
  }

  /** The most recently changed comes last. */
  get transactions(): ReadonlyMap<Txid, StoredTransaction> {
    return this.#transactions;
  }

  updateAccount(changes: Partial<StoredAccount>): void {
    this.#account = { ...this.#account, ...changes };
    this.#writeBehind('account');
  }

  /** Without an `entry`, forgets the transaction. */
  set(txid: Txid, entry?: StoredTransaction): void {
    this.#apply(txid, entry);
    this.#writeBehind(txid);
  }

  /** As `set`, but nothing changes until it is stored. Rejects, with nothing changed, if it cannot be. */
  async setDurably(txid: Txid, entry?: StoredTransaction): Promise<void> {
    const before = this.#transactions.get(txid);
    await this.#store.commit([writeOf(txid, entry)]);
    // The chain outranks us if it has spoken of this transaction in the meantime.
    if (this.#transactions.get(txid) === before) this.#apply(txid, entry);
    this.onChange();
  }

  /** Finishes writing, with one last try for what had failed. Later changes stay in memory. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#writing;
    this.#cancelRetry?.();
    await this.#write();
    this.#cancelRetry?.();
  }

  #apply(txid: Txid, entry?: StoredTransaction): void {
    this.#transactions.delete(txid);
    if (entry) this.#transactions.set(txid, entry);
  }

  #writeBehind(name: Txid | 'account'): void {
    this.#unwritten.add(name);
    if (!this.#cancelRetry && !this.#closed) this.#writing ??= this.#write();
    this.onChange();
  }

  async #write(): Promise<void> {
    // Lets the rest of this turn's changes share the commit.
    await undefined;
    this.#cancelRetry = undefined;
    const problemBefore = this.problem;
    while (this.#unwritten.size > 0 && !this.#cancelRetry) {
      const names = [...this.#unwritten];
      this.#unwritten.clear();
      try {
        await this.#store.commit(names.map((name) => this.#currentWrite(name)));
        this.problem = undefined;
      } catch (error) {
        for (const name of names) this.#unwritten.add(name);
        this.problem = messageOf(error);
        this.#environment.log('error', `The on-chain wallet could not be stored. ${this.problem}`);
        this.#cancelRetry = this.#environment.clock.after(RETRY_MS, () => {
          this.#writing = this.#write();
        });
      }
    }
    this.#writing = undefined;
    if (this.problem !== problemBefore) this.onChange();
  }

  #currentWrite(name: Txid | 'account'): Write {
    if (name === 'account') return { ...ACCOUNT, value: encode(storedAccount, this.#account) };
    return writeOf(name, this.#transactions.get(name));
  }
}
