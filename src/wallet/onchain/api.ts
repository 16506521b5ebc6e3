import type { FeeratePerKw, Msat, Sat } from '../../values/amounts.ts';
import type { Txid } from '../../values/ids.ts';
import type { OnchainReview, OnchainRevision } from '../review.ts';

/** The finer points of paying on chain. None of them sends anything: that takes `wallet.send` and a review's id. */
export interface OnchainControls {
  /** The unspent coins, largest first. */
  coins(): OnchainCoin[];
  /**
   * Keeps a coin out of payments, fee bumps and channels, unless it is chosen by hand; or with `false`, lets it in again.
   * A claim after a force close may still use it. Rejects with `invalidArgument` unless it is one of `coins()`.
   */
  freezeCoin(outpoint: string, isFrozen: boolean): Promise<void>;
  /** The server's estimates, fastest first. Empty if it has none. */
  feeChoices(): Promise<FeeChoice[]>;
  /**
   * Prices the same payment at another rate, or from other coins. The old review can no longer be sent, unless this
   * throws: `expired`, `insufficientFunds`, or `invalidArgument` for an absurd rate or a coin that cannot be spent.
   */
  reviseReview(reviewId: string, revision: OnchainRevision): OnchainReview;
  /**
   * Prices getting an unconfirmed transaction mined sooner. Rejects with `unknownPayment`, with `insufficientFunds`,
   * or with `invalidArgument` and the reason if it cannot be sped up, or pays that much already.
   */
  reviewBump(txid: Txid, options?: BumpOptions): Promise<BumpReview>;
}

export interface OnchainCoin {
  /** `txid:index` */
  readonly outpoint: string;
  readonly amount: Sat;
  readonly address: string;
  readonly confirmations: number;
  /** False while it could still be undone, is not mature, or is held for the fee of a channel's claim. */
  readonly isSpendable: boolean;
  /** See `freezeCoin`. A frozen coin that `isSpendable` can still be chosen by hand. */
  readonly isFrozen: boolean;
}

export interface FeeChoice {
  readonly speed: 'fast' | 'normal' | 'slow';
  /** Within how many blocks it aims to confirm. */
  readonly blocks: number;
  readonly feerate: FeeratePerKw;
}

export interface BumpOptions {
  /** For the transaction and its unconfirmed ancestors. By default the `fast` estimate, or a step up if it pays that. */
  readonly feerate?: FeeratePerKw;
  /** By default a payment is replaced if it may be, and anything else gets a child. */
  readonly method?: BumpReview['method'];
}

export interface BumpReview {
  /** What `wallet.send` takes. */
  readonly id: string;
  /** `replace` signs the payment again with a higher fee (RBF). `child` spends our output of it to ourselves (CPFP). */
  readonly method: 'replace' | 'child';
  readonly feerate: FeeratePerKw;
  /** What it pays now, an earlier child included. Absent if others' coins pay for it: it then counts as paying nothing. */
  readonly currentFeerate?: FeeratePerKw;
  /** What the bump costs, on top of all that was paid before. */
  readonly extraFee: Msat;
  /** Present for a payment of everything, where the extra fee comes off what the recipient gets. */
  readonly reducedAmount?: Msat;
}
