import type { Network } from '../../bitcoin/networks.ts';
import { formatOutpoint, type Outpoint, type Transaction, type TxOutput, txidOf } from '../../bitcoin/transaction.ts';
import type { FeeCoin } from '../../lightning/claims/attempt.ts';
import type { ChainStatus, ScriptSource } from '../../node/ports/chain.ts';
import type { Cancel, Environment } from '../../node/ports/environment.ts';
import type { Coin, Dependency, OnchainFunds, Reserve } from '../../node/ports/funds.ts';
import type { Store } from '../../node/ports/store.ts';
import { type FeeratePerKw, greatest, type Sat, sat, total } from '../../values/amounts.ts';
import { LeydenError, present } from '../../values/errors.ts';
import type { PaymentId, Txid } from '../../values/ids.ts';
import { AddressIssuer } from './address-issuer.ts';
import type { Bump, BumpGround } from './bumps.ts';
import { checkReserve, isFree, pickCoins, selectAll, selectAllOf, selectCoins } from './coin-selection.ts';
import { draftTransaction } from './draft.ts';
import { checkedFeerate } from './feerates.ts';
import { FrozenCoins } from './frozen-coins.ts';
import { Journal } from './journal.ts';
import { Keychain } from './keychain.ts';
import { Ledger, type WalletCoin } from './ledger.ts';
import { currentVersion, type Movement, movementOf } from './movements.ts';
import { Outbox } from './outbox.ts';
import type { StoredTransaction } from './records.ts';
import { Scanner } from './scanner.ts';

export interface OnchainOptions {
  /** The 64-byte BIP 39 seed. */
  readonly seed: Uint8Array;
  readonly network: Network;
  readonly store: Store;
  readonly chain: ScriptSource;
  readonly environment: Environment;
  /** Called whenever anything that the wallet reports may have changed, perhaps many times in one turn. */
  readonly onChange?: () => void;
}

/** A payment that is worked out to the last byte, but neither signed nor reserved. */
export interface PlannedPayment {
  readonly tx: Transaction;
  readonly coins: readonly Coin[];
  /** The output of `tx` that pays the recipient. */
  readonly output: TxOutput;
  readonly fee: Sat;
  readonly feerate: FeeratePerKw;
  readonly sendsAll: boolean;
  /** The coins that the user chose by hand, if any. These may be frozen. */
  readonly picked?: readonly string[];
}

export interface OnchainBalance {
  readonly confirmed: Sat;
  readonly unconfirmed: Sat;
  /** What payments and fundings can use now, their fee included. It leaves out the reserve and frozen coins. */
  readonly spendable: Sat;
  /** Kept for the fees of closing anchor channels. It is more than the wallet holds if they are not covered. */
  readonly reserve: Sat;
}

/** A BIP 84 wallet. It answers from storage at once, and follows the chain until it is stopped. */
export class OnchainWallet implements OnchainFunds {
  readonly frozen: FrozenCoins;
  readonly #options: OnchainOptions;
  readonly #keys: Keychain;
  readonly #journal: Journal;
  readonly #scanner: Scanner;
  readonly #addresses: AddressIssuer;
  readonly #outbox: Outbox;
  readonly #reserved = new Map<Txid, StoredTransaction>();
  readonly #stopHearingStatus: Cancel;
  readonly #coinListeners = new Set<() => void>();
  #feeReserve: Reserve = { amount: () => sat(0) };
  #held = new Set<string>();
  #currentLedger: Ledger | undefined;
  #connected = false;

  /** Rejects with `invalidPhrase` or `wrongNetwork` if the store holds another wallet. */
  static async open(options: OnchainOptions): Promise<OnchainWallet> {
    const { seed, network, store, environment } = options;
    const keys = new Keychain(seed, network);
    const [journal, frozen] = await Promise.all([
      Journal.open(store, network, keys.fingerprint, environment),
      FrozenCoins.load(store),
    ]);
    return new OnchainWallet(options, keys, journal, frozen);
  }

  private constructor(options: OnchainOptions, keys: Keychain, journal: Journal, frozen: FrozenCoins) {
    const { chain, environment } = options;
    const changed = (): void => this.#changed();
    this.#options = options;
    this.#keys = keys;
    this.#journal = journal;
    this.#scanner = new Scanner(chain, keys, journal, environment.clock, changed);
    this.#addresses = new AddressIssuer(keys, journal, () => this.#ledger);
    this.#outbox = new Outbox(journal, chain, environment.clock, {
      ledger: () => this.#ledger,
      reserve: (txid, entry) => this.#reserve(txid, entry),
      release: (txid) => this.release(txid),
      isReserved: (txid) => this.#reserved.has(txid),
      changed,
    });
    this.frozen = frozen;
    frozen.onChange = changed;
    journal.onChange = changed;
    this.#scanner.start();
    this.#stopHearingStatus = chain.onStatus((status) => this.#hearStatus(status));
    this.#hearStatus(chain.status());
  }

  status(): { readonly synced: boolean; readonly storageProblem?: string } {
    return { synced: this.#scanner.synced, storageProblem: this.#journal.problem };
  }

  /** A reserved transaction counts as made: its coins are gone, and its change is unconfirmed. */
  balance(): OnchainBalance {
    const coins = this.coins();
    const reserve = this.#feeReserve.amount(0);
    return {
      confirmed: total(coins.filter(({ state }) => state === 'confirmed')),
      unconfirmed: total(coins.filter(({ state }) => state !== 'confirmed')),
      spendable: greatest(sat(0), sat(total(coins.filter(isFree)) - reserve)),
      reserve,
    };
  }

  /**
   * Those that nothing spends or reserves. One that is held for a claim is `waiting`, as its change will be. One that
   * was `picked` by hand does not count as frozen.
   */
  coins(picked: readonly string[] = []): WalletCoin[] {
    return this.#unreserved(this.#ledger.coins).map((coin) => {
      const name = formatOutpoint(coin.outpoint);
      const isFrozen = this.frozen.outpoints.has(name) && !picked.includes(name);
      return { ...coin, ...(this.#held.has(name) && { state: 'waiting' }), ...(isFrozen && { isFrozen }) };
    });
  }

  /** Every transaction that has a `movement`, in no order. */
  history(): { readonly txid: Txid; readonly createdAt: number }[] {
    return [...this.#journal.transactions]
      .filter(([txid, entry]) => this.#isShown(txid, entry))
      .map(([txid, { createdAt }]) => ({ txid, createdAt }));
  }

  /** Any id that a payment has had gives its present version. */
  movement(anyId: Txid): Movement | undefined {
    const txid = currentVersion(anyId, this.#ledger, this.#journal.transactions);
    const entry = this.#journal.transactions.get(txid);
    if (!entry || !this.#isShown(txid, entry)) return undefined;
    return movementOf(txid, entry, this.#ledger, this.#outbox.rebroadcaster.problemWith(txid));
  }

  /** Whether the output, spent or not, pays this wallet. */
  owns(outpoint: Outpoint): boolean {
    return this.#ledger.ownOutput(outpoint) !== undefined;
  }

  receiveScript(): Uint8Array {
    return this.#addresses.receiveScript();
  }

  nextScript(): Uint8Array {
    return this.#addresses.nextScript();
  }

  buildFunding(outputs: readonly TxOutput[], feerate: FeeratePerKw, newAnchorChannels = 0): Transaction {
    const { chain, environment } = this.#options;
    const reserve = this.#feeReserve.amount(newAnchorChannels);
    const selection = selectCoins(
      this.coins(),
      outputs,
      this.#addresses.changeScript(),
      checkedFeerate(feerate),
      reserve,
    );
    const tx = this.#keys.sign(draftTransaction(selection, chain.status().tip, environment), selection.coins);
    this.reserve(tx);
    return tx;
  }

  dependenciesOf(tx: Transaction, depth: number): Dependency[] {
    return this.#ledger.dependenciesOf(tx, depth);
  }

  reserve(tx: Transaction): void {
    this.#reserve(txidOf(tx), { tx, createdAt: 0, seen: false });
  }

  release(txid: Txid): void {
    if (this.#reserved.delete(txid)) this.#changed();
  }

  keepReserve(reserve: Reserve): void {
    this.#feeReserve = reserve;
    this.#options.onChange?.();
  }

  /** Frozen coins too: losing a channel's money would be worse than spending one. */
  feeCoins(): FeeCoin[] {
    return this.#unreserved(this.#ledger.feeCoins());
  }

  holdCoins(outpoints: readonly Outpoint[]): void {
    const before = this.#held;
    this.#held = new Set(outpoints.map(formatOutpoint));
    if (before.size !== this.#held.size || [...before].some((key) => !this.#held.has(key))) this.#options.onChange?.();
  }

  signCoins(tx: Transaction, coins: readonly Coin[], entropy: Uint8Array): Transaction {
    return this.#keys.sign(tx, coins, entropy);
  }

  onCoinsChanged(listener: () => void): Cancel {
    this.#coinListeners.add(listener);
    return () => void this.#coinListeners.delete(listener);
  }

  /**
   * With `outpoints`, it spends exactly those coins. Throws `insufficientFunds`, `invalidAmount` for dust, or
   * `invalidArgument` for an absurd rate or a coin that cannot be spent.
   */
  plan(script: Uint8Array, amount: Sat | 'all', wanted: FeeratePerKw, outpoints?: readonly string[]): PlannedPayment {
    const feerate = checkedFeerate(wanted);
    const coins = this.coins(outpoints);
    const picked = outpoints && pickCoins(coins, outpoints);
    const change = { script: this.#addresses.changeScript(), amount: this.#feeReserve.amount(0) };
    const sendsAll = amount === 'all';
    const selection = !sendsAll
      ? selectCoins(coins, [{ script, amount }], change.script, feerate, change.amount, picked)
      : picked
        ? selectAllOf(coins, picked, script, feerate, change)
        : selectAll(coins, script, feerate, change);
    const tx = draftTransaction(selection, this.#options.chain.status().tip, this.#options.environment);
    const output = present(selection.outputs[0], "the recipient's output");
    return { tx, coins: selection.coins, output, fee: selection.fee, feerate, sendsAll, picked: outpoints };
  }

  checkUnused(id: PaymentId): void {
    this.#outbox.checkUnused(id);
  }

  /**
   * Signs, stores and then broadcasts a plan. If the server is silent the payment is pending, and is sent again until
   * it is seen, across restarts. Rejects, with nothing spent, with `expired` if the plan's coins are no longer free,
   * with `insufficientFunds` if it no longer leaves the reserve, with `storageFailed`, or with
   * `broadcastRejected` if the server refuses it outright. An `id` is stored with the payment, and pays only once.
   */
  async send(plan: PlannedPayment, description?: string, id?: PaymentId): Promise<Txid> {
    if (id) this.checkUnused(id);
    const coins = this.coins(plan.picked);
    const free = new Set(coins.filter(isFree).map(({ outpoint }) => formatOutpoint(outpoint)));
    if (!plan.coins.every(({ outpoint }) => free.has(formatOutpoint(outpoint)))) {
      throw new LeydenError('expired', 'The coins for this payment have changed since its review. Review it again.');
    }
    checkReserve(coins, sat(plan.output.amount + plan.fee), this.#feeReserve.amount(0));
    const outputIndex = plan.tx.outputs.indexOf(plan.output);
    const payment = { outputIndex, description, id, sendsAll: plan.sendsAll || undefined };
    return this.#outbox.submit(this.#keys.sign(plan.tx, plan.coins), payment, this.#options.environment.clock.now());
  }

  /** All that a fee bump is worked out from. It is good for this turn only. */
  bumpGround(): BumpGround {
    return {
      ledger: this.#ledger,
      coins: this.coins(),
      reserve: this.#feeReserve.amount(0),
      changeScript: this.#addresses.changeScript(),
      isReserved: (txid) => this.#reserved.has(txid),
    };
  }

  /** Signs, stores and broadcasts a bump that was planned in this same turn. It fails as `send` does. */
  sendBump({ selection, payment, createdAt }: Bump): Promise<Txid> {
    const { chain, environment } = this.#options;
    const draft = draftTransaction(selection, chain.status().tip, environment);
    const outputIndex = draft.outputs.indexOf(present(selection.outputs[0], "the recipient's output"));
    const tx = this.#keys.sign(draft, selection.coins);
    return this.#outbox.submit(tx, { ...payment, outputIndex }, createdAt ?? environment.clock.now());
  }

  async stop(): Promise<void> {
    this.#stopHearingStatus();
    this.#scanner.stop();
    this.#outbox.rebroadcaster.stop();
    await this.#journal.close();
  }

  get #ledger(): Ledger {
    if (!this.#currentLedger) {
      const transactions = new Map([...this.#reserved, ...this.#journal.transactions]);
      this.#currentLedger = new Ledger(transactions, this.#keys, this.#journal.account.height);
    }
    return this.#currentLedger;
  }

  #changed(): void {
    this.#currentLedger = undefined;
    for (const listener of [...this.#coinListeners]) listener();
    this.#options.onChange?.();
  }

  #reserve(txid: Txid, entry: StoredTransaction): void {
    this.#reserved.set(txid, entry);
    this.#changed();
  }

  #unreserved<T extends Coin>(coins: readonly T[]): T[] {
    const inputs = [...this.#reserved.values()].flatMap(({ tx }) => tx.inputs);
    const reserved = new Set(inputs.map(({ outpoint }) => formatOutpoint(outpoint)));
    return coins.filter(({ outpoint }) => !reserved.has(formatOutpoint(outpoint)));
  }

  #hearStatus({ connected, tip }: ChainStatus): void {
    const moved = tip !== undefined && tip.height !== this.#journal.account.height;
    if (moved) this.#journal.updateAccount({ height: tip.height });
    // A block makes room in the mempool, and after a reorganisation it may bring a locktime back within reach.
    if (connected && (moved || !this.#connected)) this.#outbox.rebroadcaster.run();
    this.#connected = connected;
    this.#options.onChange?.();
  }

  /** A replaced transaction of someone else's is not worth showing; a payment of ours is, once, unless it was undone. */
  #isShown(txid: Txid, { payment }: StoredTransaction): boolean {
    if (!payment || payment.speedsUp || payment.isRefused) return this.#ledger.stands(txid);
    return txid === currentVersion(txid, this.#ledger, this.#journal.transactions);
  }
}
