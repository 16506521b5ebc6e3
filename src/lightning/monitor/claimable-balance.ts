import type { Sat } from '../../values/amounts.ts';
import type { PaymentHash } from '../../values/ids.ts';

/** What stands between an amount and the wallet. */
export type Wait =
  /** The channel is open: this is what a force-close would give. */
  | 'channelClose'
  /** It is ours, and a transaction has to confirm. */
  | 'confirmations'
  /** It is ours once a delay has passed. */
  | 'timelock'
  /** It goes to whoever spends it first: an HTLC, or an output of a revoked commitment. */
  | 'contested';

/** Money of one channel that is not in the on-chain wallet yet. Amounts are before the fees of claiming them. */
export interface ClaimableBalance {
  readonly amount: Sat;
  readonly waitsFor: Wait;
  /**
   * For `timelock`, the first block that can hold the spend. For `contested`, the height at which it is decided if
   * nobody has acted: the HTLC's expiry, or the end of a cheat's delay. For `confirmations`, the earliest block in which
   * it can reach the wallet. Absent while that cannot be known.
   */
  readonly untilHeight?: number;
  /** Set for an HTLC. */
  readonly paymentHash?: PaymentHash;
}
