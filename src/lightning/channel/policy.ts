import type { Msat, Sat } from '../../values/amounts.ts';
import type { Feerates } from '../feerates.ts';
import type { ChannelSigner } from '../keys/signer.ts';

/** What we ask of a channel, and what we put up with. */
export interface ChannelPolicy {
  /** Whether to use anchor channels with peers that have them. */
  readonly anchors: boolean;
  /** Confirmations before we trust a channel that the peer funded. */
  readonly minimumDepth: number;
  /** Blocks that the peer waits for its money after a force-close: the time we have to notice a cheat. */
  readonly counterpartyDelay: number;
  /** The longest that we agree to wait for our own money after a force-close. */
  readonly maxHolderDelay: number;
  readonly minChannelAmount: Sat;
  /** How many HTLCs the peer may have pending towards us; at most 483. */
  readonly maxAcceptedHtlcs: number;
  /** The most that may be pending in HTLCs too small to enforce on chain, which a force-close gives to the miners. */
  readonly maxDustExposure: Msat;
  /** Whether to tell the peer at opening where our money must go in a cooperative close, so a thief cannot change it. */
  readonly commitToShutdownScript: boolean;
}

/** All that a transition knows besides the channel and its input. */
export interface Context {
  readonly signer: ChannelSigner;
  readonly policy: ChannelPolicy;
  readonly height: number;
  readonly feerates: Feerates;
}
