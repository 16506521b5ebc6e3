import type { Outpoint, Transaction, TxOutput } from '../../bitcoin/transaction.ts';
import type { FeeratePerKw } from '../../values/amounts.ts';
import type { BlockHash, ShortChannelId, Txid } from '../../values/ids.ts';
import type { Cancel } from './environment.ts';

export interface Block {
  readonly hash: BlockHash;
  readonly height: number;
  /** The header's timestamp, in seconds. */
  readonly time: number;
}

/** A transaction with its position in its block. */
export interface IndexedTransaction {
  readonly tx: Transaction;
  readonly index: number;
}

export interface Confirmation {
  readonly txid: Txid;
  readonly blockHash: BlockHash;
  readonly height: number;
}

export interface WatchedTransaction {
  readonly txid: Txid;
  /** The script of one of its outputs, since servers index by script. */
  readonly script: Uint8Array;
}

export interface WatchedOutput {
  readonly outpoint: Outpoint;
  readonly script: Uint8Array;
  /** The block that created the output, when the caller is in the middle of processing that block. */
  readonly blockHash?: BlockHash;
}

/**
 * Hears what the chain does to the registered transactions and outputs.
 *
 * A source works in rounds, and waits for each call before the next: first whatever left the best chain, then the
 * confirmations in chain order, then the tip. So by `tipChanged`, everything registered before the round began is
 * known up to that tip, and a registration made during a round is followed by another round. If a call rejects, the
 * source repeats the round later. A listener must accept repeats.
 */
export interface ChainListener {
  /** The confirmations that the listener relies on. The source checks that each is still in the best chain. */
  confirmationsToRecheck(): readonly Confirmation[];
  /** The transaction is no longer in the block that `confirmationsToRecheck` named. It may confirm again. */
  transactionUnconfirmed(txid: Txid): Promise<void>;
  /** Proven to be in `block`, and sorted by index. */
  transactionsConfirmed(block: Block, transactions: readonly IndexedTransaction[]): Promise<void>;
  /** Ends every round, even if the tip is the same. After a reorganisation it may be lower than before. */
  tipChanged(tip: Block): Promise<void>;
  /** An unconfirmed spend of a registered output. Nothing about it is proven. */
  transactionSeen(tx: Transaction): Promise<void>;
}

/**
 * A node's view of the chain. Registrations last until they are withdrawn or the source stops; a node makes them
 * again at each start. A call that gets no answer rejects with `chainUnavailable`, which never means "no".
 * A registration never replaces one with another script: a peer can name any outpoint as that of its channel.
 */
export interface ChainSource {
  /** Starts the rounds. A source has one listener at a time. */
  follow(listener: ChainListener): Cancel;
  /** Reports this transaction when it is confirmed, also if it already is. */
  registerTx(watched: WatchedTransaction): void;
  /**
   * Reports the transaction that spends this output, also if it is already spent.
   * Given a `blockHash`, resolves to the spender in that same block, or to nothing if there is none in that block;
   * the listener may call this from inside `transactionsConfirmed`. Without one, it resolves to nothing at once.
   */
  registerOutput(watched: WatchedOutput): Promise<IndexedTransaction | undefined>;
  /** Withdraws the registrations of this transaction and of all its outputs. */
  unregister(txid: Txid): void;
  /**
   * Sends a transaction, or parents followed by their child. One that is already known counts as sent.
   * Rejects with `broadcastRejected` and the server's reason if it is refused.
   */
  broadcast(transactions: readonly Transaction[]): Promise<void>;
  /** The rate that should confirm within `blocks`, or `undefined` if the server has no estimate. Unchecked. */
  estimateFeerate(blocks: number): Promise<FeeratePerKw | undefined>;
  /**
   * The output at that place in the best chain, or nothing if there is none or it is spent.
   * Without this method, the channels that peers announce are believed on their signatures alone.
   */
  unspentOutput?(id: ShortChannelId): Promise<TxOutput | undefined>;
  /** Lets the node tell a quiet chain from a lost server. Without it, the last tip is trusted however old it is. */
  status?(): ChainStatus;
}

/** One transaction that pays to a script or spends from it. */
export interface ScriptActivity {
  readonly tx: Transaction;
  /** The block that it is proven to be in; absent while it is in the mempool. */
  readonly block?: Block;
}

export interface ChainStatus {
  readonly connected: boolean;
  /** The URL of the server in use, or of the one last tried. */
  readonly server?: string;
  /** The best checked header. */
  readonly tip?: Block;
  /** Why the server cannot be used just now. */
  readonly problem?: string;
  /** Why `tip` may not be the network's, although the server answers. */
  readonly warning?: string;
}

/** What an on-chain wallet needs of the chain. */
export interface ScriptSource extends Pick<ChainSource, 'broadcast' | 'estimateFeerate'> {
  /**
   * Calls `onHistory` with the script's whole history as soon as that is known, even if it is empty, and again
   * whenever it changes, across reconnections. A transaction missing from a later history was replaced or dropped.
   */
  watchScript(script: Uint8Array, onHistory: (history: readonly ScriptActivity[]) => void): Cancel;
  status(): ChainStatus;
  onStatus(listener: (status: ChainStatus) => void): Cancel;
}
