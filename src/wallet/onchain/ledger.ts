import {
  formatOutpoint,
  isCoinbase,
  type Outpoint,
  type Transaction,
  type TxOutput,
} from '../../bitcoin/transaction.ts';
import type { FeeCoin } from '../../lightning/claims/attempt.ts';
import type { Coin, Dependency } from '../../node/ports/funds.ts';
import type { Txid } from '../../values/ids.ts';
import type { Branch, Keychain } from './keychain.ts';
import type { StoredTransaction } from './records.ts';

/** Consensus: the confirmations that a mined coin needs before the next block can spend it. */
const COINBASE_MATURITY = 100;

/** Nodes relay a chain of 25 unconfirmed transactions. This leaves room for a child that bumps the fee. */
const MAX_UNCONFIRMED_ANCESTORS = 20;

export interface WalletCoin extends Coin {
  /** `ownChange` is unconfirmed, but nobody else can replace it. `waiting` cannot be relied on, or is not mature. */
  readonly state: 'confirmed' | 'ownChange' | 'waiting';
  /** The user keeps it out of the wallet's own choice of coins. */
  readonly isFrozen?: boolean;
}

const isRefused = ({ seen, payment }: StoredTransaction): boolean =>
  !seen && (payment?.isRefused ?? payment?.replacement?.isRefused) === true;

/**
 * What a set of transactions means for the wallet at one moment. It is worked out afresh after each change, so a
 * reorganisation or a replacement needs no undoing, and the order in which news arrived does not matter.
 */
export class Ledger {
  /** The unspent outputs of the transactions that stand. */
  readonly coins: readonly WalletCoin[];
  /** The indexes that some transaction pays. */
  readonly used: Readonly<Record<Branch, Set<number>>> = { receive: new Set(), change: new Set() };
  /** The highest index that a confirmed transaction pays, or -1. */
  readonly lastConfirmed: Record<Branch, number> = { receive: -1, change: -1 };

  readonly #transactions: ReadonlyMap<Txid, StoredTransaction>;
  readonly #keys: Keychain;
  readonly #height: number;
  readonly #standing = new Set<Txid>();
  /** By outpoint. */
  readonly #spenders = new Map<string, Txid>();
  /** For each version of a payment that has several, all of them. */
  readonly #versions = new Map<Txid, Txid[]>();

  /** Among transactions of equal rank, the later in `transactions` stands. */
  constructor(transactions: ReadonlyMap<Txid, StoredTransaction>, keys: Keychain, height: number) {
    this.#transactions = transactions;
    this.#keys = keys;
    this.#height = height;
    this.#groupVersions();
    this.#settleConflicts();
    this.coins = [...transactions].flatMap(([txid, entry]) => this.#takeOutputs(txid, entry));
  }

  /** False if another transaction has taken one of its coins, or a transaction that it builds on is gone. */
  stands(txid: Txid): boolean {
    return this.#standing.has(txid);
  }

  /** Includes the transactions that are only reserved. */
  entry(txid: Txid): StoredTransaction | undefined {
    return this.#transactions.get(txid);
  }

  /** The transaction itself, and any others that were signed for the same payment. No two of them can confirm. */
  versionsOf(txid: Txid): readonly Txid[] {
    return this.#versions.get(txid) ?? [txid];
  }

  /** The standing transactions that spend its outputs. */
  childrenOf(txid: Txid): Txid[] {
    const outputs = this.#transactions.get(txid)?.tx.outputs ?? [];
    return [...new Set(outputs.flatMap((_, index) => this.#spenders.get(formatOutpoint({ txid, index })) ?? []))];
  }

  /** Whether a confirmed transaction has taken one of its coins, or one of an unconfirmed ancestor's. */
  isDefeated(txid: Txid): boolean {
    const lineage = new Set([txid]);
    for (const each of lineage) {
      for (const { outpoint } of this.#transactions.get(each)?.tx.inputs ?? []) {
        const spender = this.#spenders.get(formatOutpoint(outpoint));
        if (spender !== undefined && spender !== each && this.confirmations(spender) > 0) return true;
        if (this.confirmations(outpoint.txid) === 0) lineage.add(outpoint.txid);
      }
    }
    return false;
  }

  confirmations(txid: Txid): number {
    const block = this.#transactions.get(txid)?.block;
    return block ? Math.max(1, this.#height - block.height + 1) : 0;
  }

  /** The output at `outpoint`, spent or not, if it pays this wallet. */
  ownOutput({ txid, index }: Outpoint): TxOutput | undefined {
    const output = this.#transactions.get(txid)?.tx.outputs[index];
    return output && this.#keys.owner(output.script) && output;
  }

  /** The inputs of the ancestors of `tx` that have fewer than `depth` confirmations. */
  dependenciesOf(tx: Transaction, depth: number): Dependency[] {
    const dependencies: Dependency[] = [];
    const ancestors = new Set(tx.inputs.map(({ outpoint }) => outpoint.txid));
    for (const spender of ancestors) {
      if (this.confirmations(spender) >= depth) continue;
      for (const { outpoint } of this.#transactions.get(spender)?.tx.inputs ?? []) {
        dependencies.push({ outpoint, spender, script: this.ownOutput(outpoint)?.script });
        ancestors.add(outpoint.txid);
      }
    }
    return dependencies;
  }

  /** The confirmed coins that are unspent, or spent only by an unconfirmed claim: a transaction with others' inputs. */
  feeCoins(): FeeCoin[] {
    const unspent = this.coins.filter(({ state }) => state === 'confirmed');
    const pledged = [...this.#transactions]
      .filter(([txid, entry]) => !entry.block && this.stands(txid) && !this.#spendsOnlyOurs(entry))
      .flatMap(([, { tx }]) => tx.inputs)
      .flatMap(({ outpoint }) => {
        const output = this.confirmations(outpoint.txid) > 0 ? this.ownOutput(outpoint) : undefined;
        return output ? { ...output, outpoint, isSpentInMempool: true } : [];
      });
    return [...unspent.map(({ state, ...coin }) => ({ ...coin, isSpentInMempool: false })), ...pledged];
  }

  #groupVersions(): void {
    for (const [txid, { payment }] of this.#transactions) {
      if (!payment?.replacement) continue;
      const { first } = payment.replacement;
      const versions = this.#versions.get(first) ?? [first];
      versions.push(txid);
      this.#versions.set(first, versions).set(txid, versions);
    }
  }

  /**
   * Where two transactions spend one coin, the higher rank stands. One that we have replaced comes last even while the
   * server lists it, so that its replacement keeps its coins and is sent until it gets through.
   */
  #byRank(): [Txid, StoredTransaction][] {
    const offered = [...this.#transactions.values()].filter((entry) => !isRefused(entry));
    const replaced = new Set(offered.map(({ payment }) => payment?.replacement?.previous));
    const rankOf = ([txid, { block, seen }]: [Txid, StoredTransaction]): number =>
      block ? 2 : replaced.has(txid) ? -1 : Number(seen);
    return [...this.#transactions].reverse().sort((a, b) => rankOf(b) - rankOf(a));
  }

  #settleConflicts(): void {
    const fallen = new Set<Txid>();
    for (const [txid, entry] of this.#byRank()) {
      const spent = isCoinbase(entry.tx) ? [] : entry.tx.inputs.map(({ outpoint }) => formatOutpoint(outpoint));
      const orphaned = !entry.seen && !this.#spendsOnlyOurs(entry);
      if (orphaned || isRefused(entry) || spent.some((outpoint) => this.#spenders.has(outpoint))) {
        fallen.add(txid);
      } else {
        this.#standing.add(txid);
        for (const outpoint of spent) this.#spenders.set(outpoint, txid);
      }
    }
    // The set grows while it is walked, which takes in every descendant.
    for (const txid of fallen) {
      this.#standing.delete(txid);
      for (const index of this.#transactions.get(txid)?.tx.outputs.keys() ?? []) {
        const child = this.#spenders.get(formatOutpoint({ txid, index }));
        if (child) fallen.add(child);
      }
    }
    for (const [outpoint, txid] of this.#spenders) if (fallen.has(txid)) this.#spenders.delete(outpoint);
  }

  /** Notes which addresses the transaction uses, and returns its outputs that are coins of ours. */
  #takeOutputs(txid: Txid, entry: StoredTransaction): WalletCoin[] {
    return entry.tx.outputs.flatMap((output, index) => {
      const owner = this.#keys.owner(output.script);
      if (!owner) return [];
      this.used[owner.branch].add(owner.index);
      if (!this.stands(txid)) return [];
      if (entry.block) this.lastConfirmed[owner.branch] = Math.max(this.lastConfirmed[owner.branch], owner.index);
      const outpoint = { txid, index };
      return this.#spenders.has(formatOutpoint(outpoint))
        ? []
        : { ...output, outpoint, state: this.#stateOf(txid, entry) };
    });
  }

  #stateOf(txid: Txid, { tx, block }: StoredTransaction): WalletCoin['state'] {
    if (block) return isCoinbase(tx) && this.confirmations(txid) < COINBASE_MATURITY ? 'waiting' : 'confirmed';
    const unconfirmed = new Set([txid]);
    for (const ancestor of unconfirmed) {
      const entry = this.#transactions.get(ancestor);
      if (!entry?.seen || !this.#spendsOnlyOurs(entry) || unconfirmed.size > MAX_UNCONFIRMED_ANCESTORS)
        return 'waiting';
      // Any version may be the one that is mined, and that would void whatever was built on another.
      if (this.#versions.has(ancestor)) return 'waiting';
      for (const { outpoint } of entry.tx.inputs)
        if (this.confirmations(outpoint.txid) === 0) unconfirmed.add(outpoint.txid);
    }
    return 'ownChange';
  }

  #spendsOnlyOurs({ tx }: StoredTransaction): boolean {
    return tx.inputs.every(({ outpoint }) => this.ownOutput(outpoint));
  }
}
