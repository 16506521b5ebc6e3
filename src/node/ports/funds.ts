import type { Outpoint, Transaction, TxOutput } from '../../bitcoin/transaction.ts';
import type { FeeCoin } from '../../lightning/claims/attempt.ts';
import type { FeeratePerKw, Sat } from '../../values/amounts.ts';
import type { Txid } from '../../values/ids.ts';
import type { Cancel } from './environment.ts';

/** A P2WPKH output that the on-chain wallet can spend. */
export interface Coin extends TxOutput {
  readonly outpoint: Outpoint;
}

/** An output that an ancestor of some transaction spends. If anything else takes it, that transaction cannot confirm. */
export interface Dependency {
  readonly outpoint: Outpoint;
  readonly spender: Txid;
  /** Absent unless the output is the wallet's own. */
  readonly script?: Uint8Array;
}

/** What the wallet must keep so that the node can pay the fees of closing its anchor channels. */
export interface Reserve {
  /** As things stand, if that many more anchor channels were opened. */
  amount(newAnchorChannels: number): Sat;
}

/** What a node needs of an on-chain wallet. Every method answers at once, from what the wallet knows. */
export interface OnchainFunds {
  /** A P2WPKH script of the wallet for a channel's money to come back to. The phrase alone must find it. */
  nextScript(): Uint8Array;
  /**
   * A signed, all-segwit transaction that pays `outputs`, with its coins reserved. It is not broadcast.
   * Throws `insufficientFunds`, saying how much is missing, also if it would not leave the reserve.
   */
  buildFunding(outputs: readonly TxOutput[], feerate: FeeratePerKw, newAnchorChannels?: number): Transaction;
  /** The inputs of those ancestors of `tx` that the wallet knows, and that have fewer than `depth` confirmations. */
  dependenciesOf(tx: Transaction, depth: number): Dependency[];
  /** Keeps the coins that `tx` spends out of other transactions. Not stored: the node repeats it at each start. */
  reserve(tx: Transaction): void;
  /** Frees the coins of a reserved transaction that will never be broadcast. */
  release(txid: Txid): void;
  /** From now on, payments and fundings must leave this much. Claims may use it. */
  keepReserve(reserve: Reserve): void;
  /** The confirmed coins that no payment or funding has taken, including those that unconfirmed claims spend. */
  feeCoins(): FeeCoin[];
  /** Keeps exactly these coins for claims, out of payments and fundings. Not stored, like `reserve`. */
  holdCoins(outpoints: readonly Outpoint[]): void;
  /** Signs the inputs that spend `coins`, and leaves the others. Other `entropy` gives other signatures. */
  signCoins(tx: Transaction, coins: readonly Coin[], entropy: Uint8Array): Transaction;
  /** Calls `listener` whenever `feeCoins` may have changed. */
  onCoinsChanged(listener: () => void): Cancel;
}
