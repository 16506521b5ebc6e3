import type { InputToSign } from '../../bitcoin/sighash.ts';
import type { Outpoint, Transaction } from '../../bitcoin/transaction.ts';
import type { Sat } from '../../values/amounts.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { Funding } from '../transactions/funding.ts';
import type { Side, Terms } from '../transactions/terms.ts';

/** What the claims of one channel share. */
export interface ClaimingChannel {
  readonly channelId: ChannelId;
  readonly keysId: Uint8Array;
  readonly terms: Terms;
  readonly funding: Funding;
  /** The wallet script that claims pay to. */
  readonly destination: Uint8Array;
}

interface Output {
  readonly outpoint: Outpoint;
  readonly amount: Sat;
}

/** An output of a transaction that is in the block at `confirmedAt`. */
interface ConfirmedOutput extends Output {
  readonly confirmedAt: number;
}

/** The funding output, to be spent by our commitment. */
export interface CommitmentClaim extends Output {
  readonly kind: 'commitment';
  /** Unsigned. */
  readonly tx: Transaction;
  readonly counterpartySignature: Uint8Array;
  /** Our balance, and the HTLCs that we can hope to win: no fee may be more than this. */
  readonly atStake: Sat;
  /**
   * The part of that which is in HTLCs, here or in a commitment of the counterparty. Only they can be lost by waiting,
   * so only they justify paying above the market.
   */
  readonly inHtlcs: Sat;
  /** The earliest height at which an HTLC costs us money if it has not been claimed by then. Absent without HTLCs. */
  readonly htlcDeadline?: number;
}

interface HtlcTimes {
  /** With it we claim an HTLC that was offered to us; without it we take back our own. */
  readonly preimage?: Uint8Array;
  readonly cltvExpiry: number;
  /** For an HTLC that we forwarded: when the incoming one expires. */
  readonly upstreamExpiry?: number;
}

/** An HTLC output of our own commitment, which only its pre-signed second-stage transaction can spend. */
export interface HolderHtlcClaim extends ConfirmedOutput, HtlcTimes {
  readonly kind: 'holderHtlc';
  /** As the counterparty signed it. */
  readonly secondStage: InputToSign;
  readonly counterpartySignature: Uint8Array;
  readonly commitmentPoint: Uint8Array;
}

/** An HTLC output of a valid commitment of the counterparty. */
export interface CounterpartyHtlcClaim extends ConfirmedOutput, HtlcTimes {
  readonly kind: 'counterpartyHtlc';
  readonly witnessScript: Uint8Array;
  readonly commitmentPoint: Uint8Array;
}

/** The counterparty's `to_local` in a revoked commitment, or the output of a second-stage transaction of one. */
export interface RevokedBalanceClaim extends ConfirmedOutput {
  readonly kind: 'revokedBalance';
  readonly witnessScript: Uint8Array;
  readonly commitmentSecret: Uint8Array;
}

/** An HTLC output of a revoked commitment. */
export interface RevokedHtlcClaim extends ConfirmedOutput {
  readonly kind: 'revokedHtlc';
  readonly witnessScript: Uint8Array;
  readonly commitmentSecret: Uint8Array;
  readonly revocationKey: Uint8Array;
  readonly offerer: Side;
  readonly cltvExpiry: number;
}

/** Our `to_local`, or the output of one of our second-stage transactions: ours alone once our delay has passed. */
export interface DelayedBalanceClaim extends ConfirmedOutput {
  readonly kind: 'delayedBalance';
  readonly witnessScript: Uint8Array;
  readonly commitmentPoint: Uint8Array;
}

/** `to_remote` in any commitment of the counterparty: ours alone, but under a key that the wallet does not have. */
export interface RemoteBalanceClaim extends ConfirmedOutput {
  readonly kind: 'remoteBalance';
}

/**
 * An unspent output that is ours, or can be. The monitor says only what it is, and says so as soon as the output is
 * confirmed. When it can be spent, with what else, and at what fee is for the claim's package to know.
 */
export type Claim =
  | CommitmentClaim
  | HolderHtlcClaim
  | CounterpartyHtlcClaim
  | RevokedBalanceClaim
  | RevokedHtlcClaim
  | DelayedBalanceClaim
  | RemoteBalanceClaim;
