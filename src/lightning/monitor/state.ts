import type { Transaction } from '../../bitcoin/transaction.ts';
import type { BlockHash, ChannelId, NodeId, PaymentHash } from '../../values/ids.ts';
import type { Closure } from '../channel/state.ts';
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

export interface ConfirmedTransaction {
  readonly tx: Transaction;
  readonly blockHash: BlockHash;
  readonly height: number;
  readonly index: number;
}

/**
 * What the chain has shown. Only facts are kept, and all conclusions are drawn from them afresh, so a reorganisation
 * has nothing to undo but entries of `confirmed`.
 */
export interface ChainFacts {
  /** The spenders of the outputs that we watch, in chain order. */
  readonly confirmed: readonly ConfirmedTransaction[];
  /** The latest spend of the funding output that we saw, in a block or in the mempool. */
  readonly lastSpend?: Transaction;
  /** The height since which we have waited for that spend to confirm. */
  readonly waitingSince?: number;
  /** Those that have appeared on chain, recalled from the store. */
  readonly revoked: readonly RevokedCommitment[];
  /** Our points for commitments that appeared on chain and are not the one that we hold, recalled from the signer. */
  readonly holderPoints: readonly { readonly number: number; readonly point: Uint8Array }[];
}

export const NO_FACTS: ChainFacts = { confirmed: [], revoked: [], holderPoints: [] };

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
  /** The counterparty's HTLCs with lower ids have been irrevocable, even if only our own commitment still holds them. */
  readonly irrevocableBelow?: number;
  readonly ending?: Ending;
  /** Why the monitor ended the channel by itself. Kept until the channel's `closed` update shows that it has heard. */
  readonly unheardClosure?: Closure;
  /** Absent until something spends the funding output. */
  readonly chain?: ChainFacts;
}

/**
 * The HTLCs of a revoked commitment, without which their outputs could not be punished. Written once beside the
 * monitor, for commitments that had any, and read only if it is needed.
 */
export interface RevokedCommitment {
  readonly number: number;
  /** Only those that left the channel with this commitment keep their `source`. */
  readonly htlcs: readonly Htlc[];
  /** For those of our own offers that left the channel fulfilled, and for those of theirs that we have claimed. */
  readonly preimages: readonly KnownPreimage[];
}
