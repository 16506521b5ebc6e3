import { type Outpoint, outpoint, type Transaction, type TxOutput, transaction } from '../../bitcoin/transaction.ts';
import type { Sat } from '../../values/amounts.ts';
import type { ChannelId } from '../../values/ids.ts';
import { type Codec, repeated, u32 } from '../../wire/codec.ts';
import { amountSat, channelId } from '../../wire/fields.ts';
import { record } from '../../wire/record.ts';
import type { Pace } from './schedule.ts';

/** A confirmed P2WPKH output of the wallet, which can pay for a claim. */
export interface FeeCoin extends TxOutput {
  readonly outpoint: Outpoint;
  /** Whether an unconfirmed claim is known to spend it. Whatever else takes it has to replace that one. */
  readonly isSpentInMempool: boolean;
}

/** The latest transaction for a package. No two attempts share a claim or a coin. */
export interface Attempt {
  readonly channelId: ChannelId;
  readonly claims: readonly Outpoint[];
  readonly coins: readonly Outpoint[];
  /** Unsigned: an input for each claim, then one for each coin. For a commitment that has a child, the child. */
  readonly tx: Transaction;
  /** What a replacement has to outbid. Zero for a pre-signed transaction, which we never replace. */
  readonly fee: Sat;
  /** The most that `tx` weighs when signed. */
  readonly weight: number;
  /** Its feerate is that of a commitment and its child together. */
  readonly pace: Pace;
  /** The height at which it lost a claim or a coin. A reorganisation can bring it back. */
  readonly lapsedAt?: number;
}

export const storedAttempt: Codec<Attempt> = record({
  channelId: [0, channelId],
  claims: [2, repeated(outpoint)],
  coins: [4, repeated(outpoint)],
  tx: [6, transaction],
  fee: [8, amountSat],
  weight: [10, u32],
  pace: [12, record({ feerate: [0, u32], bumpedAt: [2, u32], openedAt: [4, u32], openingEstimate: [6, u32] })],
  lapsedAt: [14, u32, 'optional'],
});
