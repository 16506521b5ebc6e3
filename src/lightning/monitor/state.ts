import type { ChannelId, NodeId, PaymentHash } from '../../values/ids.ts';
import type { Revocations } from '../keys/revocations.ts';
import type { CommitmentState } from '../transactions/commitment.ts';
import type { Funding } from '../transactions/funding.ts';
import type { Htlc } from '../transactions/ledger.ts';
import type { Terms } from '../transactions/terms.ts';
import type { Ending, SignedCommitment } from './updates.ts';

/** What a monitor is created from: the channel as it is when both first commitments are signed. */
export interface MonitorSetup {
  readonly channelId: ChannelId;
  readonly userChannelId: bigint;
  readonly nodeId: NodeId;
  readonly keysId: Uint8Array;
  readonly terms: Terms;
  readonly funding: Funding;
  /** The wallet script that claims pay to. */
  readonly destination: Uint8Array;
  readonly holderCommitment: SignedCommitment;
  /** Those not revoked, oldest first: one, or two while we wait for a revocation. */
  readonly counterpartyCommitments: readonly CommitmentState[];
}

export interface KnownPreimage {
  readonly paymentHash: PaymentHash;
  readonly preimage: Uint8Array;
}

/**
 * All that it takes, with the keys and the chain, to claim every coin of one channel.
 * Its size does not grow with the channel's history: that part is in its `RevokedCommitment`s.
 */
export interface ChannelMonitor extends MonitorSetup {
  /** The last update applied; 0 when new. */
  readonly updateId: number;
  readonly revocations: Revocations;
  /** For the HTLCs of the commitments above. */
  readonly preimages: readonly KnownPreimage[];
  readonly ending?: Ending;
}

/**
 * The HTLCs of a revoked commitment, without which their outputs could not be punished. Written once beside the
 * monitor, for commitments that had any, and read only if it is needed.
 */
export interface RevokedCommitment {
  readonly number: number;
  /** Only those that left the channel with this commitment keep their `source`. */
  readonly htlcs: readonly Htlc[];
  /** For those of our own offers that left the channel fulfilled. */
  readonly preimages: readonly KnownPreimage[];
}
