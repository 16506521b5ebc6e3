import { scriptHashOf } from '../../adapters/electrum/script-hash.ts';
import { type BlockHeader, blockHashOf } from '../../bitcoin/header.ts';
import {
  formatOutpoint,
  isCoinbase,
  type Outpoint,
  type Transaction,
  type TxOutput,
  txidOf,
  weightOf,
} from '../../bitcoin/transaction.ts';
import type { Block } from '../../node/ports/chain.ts';
import { type Sat, sat, total } from '../../values/amounts.ts';
import { present } from '../../values/errors.ts';
import type { BlockHash, Txid } from '../../values/ids.ts';

export interface MinedBlock extends Block {
  readonly header: BlockHeader;
  /** The coinbase first. */
  readonly transactions: readonly Transaction[];
}

/** A transaction whose inputs have been looked up. */
export interface ResolvedTransaction {
  readonly txid: Txid;
  readonly tx: Transaction;
  /** What each input spends. Empty for a coinbase. */
  readonly spent: readonly TxOutput[];
  readonly fee: Sat;
  readonly weight: number;
}

/** A transaction in the best chain or in the mempool. */
export interface KnownTransaction extends ResolvedTransaction {
  /** Absent while it is in the mempool. */
  readonly confirmed?: { readonly block: MinedBlock; readonly index: number };
}

export function resolved(tx: Transaction, spent: readonly TxOutput[]): ResolvedTransaction {
  const fee = sat(isCoinbase(tx) ? 0n : total(spent) - total(tx.outputs));
  return { txid: txidOf(tx), tx, spent, fee, weight: weightOf(tx) };
}

/** BIP 113: the number of blocks whose median timestamp is the chain's clock. */
const MEDIAN_TIME_SPAN = 11;

/** The best chain and the mempool, indexed. It keeps the two free of double spends, and checks nothing else. */
export class Ledger {
  readonly #blocks: MinedBlock[] = [];
  readonly #blocksByHash = new Map<BlockHash, MinedBlock>();
  readonly #transactions = new Map<Txid, KnownTransaction>();
  readonly #spenders = new Map<string, Txid>();
  readonly #histories = new Map<string, Set<Txid>>();
  /** Parents before their children. */
  #mempool = new Set<Txid>();

  get tip(): MinedBlock {
    return present(this.#blocks.at(-1), 'the genesis block');
  }

  block(at: number | BlockHash): MinedBlock | undefined {
    return typeof at === 'number' ? this.#blocks[at] : this.#blocksByHash.get(at);
  }

  medianTime(height: number): number {
    const times = this.#blocks.slice(Math.max(0, height + 1 - MEDIAN_TIME_SPAN), height + 1).map(({ time }) => time);
    return present(times.sort((a, b) => a - b)[times.length >> 1], 'a block time');
  }

  transaction(txid: Txid): KnownTransaction | undefined {
    return this.#transactions.get(txid);
  }

  spender(outpoint: Outpoint): KnownTransaction | undefined {
    const txid = this.#spenders.get(formatOutpoint(outpoint));
    return txid && this.#transactions.get(txid);
  }

  /** Parents before their children. */
  mempool(): KnownTransaction[] {
    return this.#lookUp(this.#mempool);
  }

  /** In chain order, with the mempool last. */
  history(scriptHash: string): KnownTransaction[] {
    const height = ({ confirmed }: KnownTransaction): number => confirmed?.block.height ?? this.#blocks.length;
    return this.#lookUp(this.#histories.get(scriptHash) ?? []).sort(
      (a, b) => height(a) - height(b) || (a.confirmed?.index ?? 0) - (b.confirmed?.index ?? 0),
    );
  }

  /** The other transactions that spend what `tx` spends. */
  conflicts(tx: Transaction): KnownTransaction[] {
    const spenders = new Set(tx.inputs.flatMap((input) => this.spender(input.outpoint) ?? []));
    return [...spenders].filter(({ txid }) => txid !== txidOf(tx));
  }

  withDescendants(roots: readonly KnownTransaction[]): KnownTransaction[] {
    const family = new Set(roots);
    for (const { txid, tx } of family) {
      for (const index of tx.outputs.keys()) {
        const child = this.spender({ txid, index });
        if (child) family.add(child);
      }
    }
    return [...family];
  }

  /** Puts a transaction into the mempool, in place of those that it conflicts with. */
  add(tx: Transaction): void {
    const txid = txidOf(tx);
    const inputs = isCoinbase(tx) ? [] : tx.inputs;
    for (const conflict of this.conflicts(tx)) this.evict(conflict.txid);
    const spent = inputs.map(({ outpoint }) =>
      present(this.#transactions.get(outpoint.txid)?.tx.outputs[outpoint.index], 'a spent output'),
    );
    this.#transactions.set(txid, resolved(tx, spent));
    this.#mempool.add(txid);
    for (const { outpoint } of inputs) this.#spenders.set(formatOutpoint(outpoint), txid);
    for (const { script } of [...spent, ...tx.outputs]) {
      const scriptHash = scriptHashOf(script);
      this.#histories.set(scriptHash, (this.#histories.get(scriptHash) ?? new Set<Txid>()).add(txid));
    }
  }

  /** Drops a transaction from the mempool, with all that depends on it. */
  evict(root: Txid): void {
    if (!this.#mempool.has(root)) return;
    for (const { txid, tx, spent } of this.withDescendants(this.#lookUp([root]))) {
      this.#transactions.delete(txid);
      this.#mempool.delete(txid);
      for (const { outpoint } of tx.inputs) this.#spenders.delete(formatOutpoint(outpoint));
      for (const { script } of [...spent, ...tx.outputs]) this.#histories.get(scriptHashOf(script))?.delete(txid);
    }
  }

  connect(header: BlockHeader, transactions: readonly Transaction[]): void {
    const block = { hash: blockHashOf(header), height: this.#blocks.length, time: header.time, header, transactions };
    this.#blocks.push(block);
    this.#blocksByHash.set(block.hash, block);
    for (const [index, tx] of transactions.entries()) {
      const txid = txidOf(tx);
      // Also when the mempool has it, since the block's copy may have another witness.
      this.add(tx);
      this.#mempool.delete(txid);
      this.#transactions.set(txid, { ...present(this.transaction(txid), txid), confirmed: { block, index } });
    }
  }

  /** Takes off the tip. Its transactions return to the mempool, but for the coinbase and what descends from that. */
  disconnect(): void {
    const block = present(this.#blocks.pop(), 'the tip');
    this.#blocksByHash.delete(block.hash);
    const txids = block.transactions.map(txidOf);
    for (const known of this.#lookUp(txids)) this.#transactions.set(known.txid, resolved(known.tx, known.spent));
    this.#mempool = new Set([...txids, ...this.#mempool]);
    this.evict(present(txids[0], 'the coinbase'));
  }

  #lookUp(txids: Iterable<Txid>): KnownTransaction[] {
    return Array.from(txids, (txid) => present(this.#transactions.get(txid), `transaction ${txid}`));
  }
}
