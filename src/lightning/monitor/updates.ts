/** What a channel tells its monitor. */
import type { CommitmentState } from '../transactions/commitment.ts';

/** One of our commitments, with the counterparty's signatures that let us broadcast it. */
export interface SignedCommitment extends CommitmentState {
  readonly signature: Uint8Array;
  /** In the order of the HTLC outputs. */
  readonly htlcSignatures: readonly Uint8Array[];
}

/**
 * Why a channel ended, which decides what its monitor may broadcast.
 * - `broadcast`: we force-close.
 * - `spent`: the funding output is already spent.
 * - `abandoned`: the channel was never funded, so there is nothing to claim.
 * - `behind`: the counterparty has proved that our commitment is revoked, so it must never be broadcast.
 */
export type Ending = 'broadcast' | 'spent' | 'abandoned' | 'behind';

export type MonitorChange =
  | { readonly kind: 'holderCommitment'; readonly commitment: SignedCommitment }
  | { readonly kind: 'counterpartyCommitment'; readonly commitment: CommitmentState }
  /** The counterparty revoked the older of its two commitments. */
  | { readonly kind: 'revocation'; readonly secret: Uint8Array }
  /** For an HTLC in either direction. This is the only change that may follow `closed`, apart from another `closed`. */
  | { readonly kind: 'preimage'; readonly preimage: Uint8Array }
  | { readonly kind: 'closed'; readonly ending: Ending };

/** Updates are numbered from 1 and applied without gaps, so comparing two numbers tells who is behind. */
export interface MonitorUpdate {
  readonly id: number;
  readonly changes: readonly MonitorChange[];
}
