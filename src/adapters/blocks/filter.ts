import { formatOutpoint, type Outpoint, type Transaction, txidOf } from '../../bitcoin/transaction.ts';
import type { WatchedOutput, WatchedTransaction } from '../../node/ports/chain.ts';
import type { Txid } from '../../values/ids.ts';

/** What a node wants from a block, in the forms that different kinds of filter need. Giving it more does no harm. */
export interface BlockFilter {
  /** A wanted transaction pays to one of these, or spends from it. For BIP 158. */
  readonly scripts: readonly Uint8Array[];
  /** The wanted transactions are these, and the spenders of `outpoints`. */
  readonly txids: readonly Txid[];
  readonly outpoints: readonly Outpoint[];
  matches(tx: Transaction): boolean;
}

export function filterFor(transactions: readonly WatchedTransaction[], outputs: readonly WatchedOutput[]): BlockFilter {
  const txids = new Set(transactions.map(({ txid }) => txid));
  const spent = new Set(outputs.map(({ outpoint }) => formatOutpoint(outpoint)));
  return {
    scripts: [...transactions, ...outputs].map(({ script }) => script),
    txids: [...txids],
    outpoints: outputs.map(({ outpoint }) => outpoint),
    matches: (tx) => txids.has(txidOf(tx)) || tx.inputs.some(({ outpoint }) => spent.has(formatOutpoint(outpoint))),
  };
}
