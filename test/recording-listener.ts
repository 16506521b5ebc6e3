import { txidOf } from '../src/bitcoin/transaction.ts';

export const confirmed = (height, ...placed) => ['confirmed', height, ...placed.map(([tx, i]) => `${txidOf(tx)}@${i}`)];
export const unconfirmed = (tx) => ['unconfirmed', txidOf(tx)];
export const seen = (tx) => ['seen', txidOf(tx)];

/** A `ChainListener` that relies on every confirmation it hears of, and keeps a record of the calls. */
export class RecordingListener {
  calls = [];
  confirmations = new Map();
  tip;
  /** Runs inside `transactionsConfirmed`, which fails if this does. */
  onConfirmed = async (_block, _transactions) => {};

  /** The calls since the last time, without the tips that only repeat the one before. */
  take() {
    const isRepeat = (call, before) => call[0] === 'tip' && String(call) === String(before);
    return this.calls.splice(0).filter((call, i, all) => !isRepeat(call, all[i - 1]));
  }

  confirmationsToRecheck() {
    return [...this.confirmations.values()];
  }

  async transactionUnconfirmed(txid) {
    this.confirmations.delete(txid);
    this.calls.push(['unconfirmed', txid]);
  }

  async transactionsConfirmed(block, transactions) {
    this.calls.push(confirmed(block.height, ...transactions.map(({ tx, index }) => [tx, index])));
    await this.onConfirmed(block, transactions);
    for (const txid of transactions.map(({ tx }) => txidOf(tx))) {
      this.confirmations.set(txid, { txid, blockHash: block.hash, height: block.height });
    }
  }

  async tipChanged(tip) {
    this.tip = tip;
    this.calls.push(['tip', tip.height]);
  }

  async transactionSeen(tx) {
    this.calls.push(seen(tx));
  }
}
