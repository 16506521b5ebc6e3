import type { Msat } from '../../values/amounts.ts';
import type { ChannelId, NodeId, ShortChannelId } from '../../values/ids.ts';
import type { BlindedLeg } from './blinded.ts';
import type { RouteHint } from './hints.ts';
import type { Hop } from './route.ts';

/** BOLT 4's `max_htlc_cltv`: nodes refuse an HTLC that could lock their money for more than two weeks. */
export const MAX_TOTAL_CLTV_DELTA = 2016;

/** A usable channel of ours. */
export interface FirstHop {
  readonly channelId: ChannelId;
  readonly nodeId: NodeId;
  readonly sendable: Msat;
  /** The peer's `htlc_minimum_msat`. */
  readonly minimum?: Msat;
  /** How many more HTLCs the channel takes. No limit by default. */
  readonly freeSlots?: number;
  /** By how much `sendable` shrinks with each HTLC, beyond its amount: the commitment fee, if we pay it. */
  readonly costPerHtlc?: Msat;
}

/** Consecutive channels, of which the last ends at `to`. */
export interface KnownRoute {
  readonly hops: RouteHint;
  readonly to: NodeId;
}

export interface RouteRequest {
  /** Our own node. What the graph and hints claim about its channels is ignored in favour of `firstHops`. */
  readonly payer: NodeId;
  readonly payee: NodeId;
  /** What the payee is to get. */
  readonly amount: Msat;
  readonly height: number;
  /** Blocks from `height` to the last HTLC's expiry: the payee's minimum, plus a margin for blocks found meanwhile. */
  readonly finalCltvDelta: number;
  readonly firstHops: readonly FirstHop[];
  /** The invoice's hints, which end at the payee. */
  readonly hints?: readonly RouteHint[];
  readonly knownRoutes?: readonly KnownRoute[];
  /** Each route ends with one of these. `payee` is then `HIDDEN_PAYEE`. */
  readonly blinded?: readonly BlindedLeg[];
  /** For all parts together. */
  readonly maxFee: Msat;
  /** `MAX_TOTAL_CLTV_DELTA` by default. */
  readonly maxTotalCltvDelta?: number;
  /** Our own channels go by their `ChannelId`, and other people's by their `ShortChannelId`. */
  readonly avoidChannels?: readonly (ChannelId | ShortChannelId)[];
  readonly avoidNodes?: readonly NodeId[];
  /** Into how many HTLCs the amount may be split. 1 by default. */
  readonly maxParts?: number;
  /** Our pending HTLCs on other people's channels, of all payments. */
  readonly inFlight?: readonly Hop[];
  /** The length of the payee's onion payload, without its length prefix and HMAC. A blinded path's layers count as one. */
  readonly finalPayloadBytes?: number;
}

export const maxDelayOf = (request: RouteRequest): number => request.maxTotalCltvDelta ?? MAX_TOTAL_CLTV_DELTA;

/** Smallest first, which keeps the large channels for large payments. */
export function usableFirstHops(request: RouteRequest): FirstHop[] {
  const { firstHops, payee, amount, avoidChannels = [], avoidNodes = [] } = request;
  return firstHops
    .filter(({ channelId, nodeId }) => !avoidChannels.includes(channelId) && !avoidNodes.includes(nodeId))
    .filter(({ nodeId, freeSlots = 1, minimum = 0n }) => freeSlots > 0 && (nodeId !== payee || amount >= minimum))
    .sort((a, b) => Number(a.sendable - b.sendable));
}

/** With the payee that makes 20 hops: the most that BOLT 4's attribution data covers. */
const MAX_FORWARDS = 19;
const ONION_BYTES = 1300;
const HMAC_BYTES = 32;
/** The length prefix, the heads of the amount and the expiry, the channel's record, and the accountability marker. */
const FORWARD_OVERHEAD = 1 + 2 + 2 + 10 + 2 + HMAC_BYTES;

const truncatedLength = (value: bigint | number): number => Math.ceil(value.toString(16).length / 2);

/** How many forwarding nodes the onion has room for. Negative if not even the payee's payload fits. */
export function maxForwardsOf(request: RouteRequest): number {
  const { amount, maxFee, height, finalPayloadBytes = 0 } = request;
  const room = ONION_BYTES - (finalPayloadBytes < 253 ? 1 : 3) - finalPayloadBytes - HMAC_BYTES;
  const each = FORWARD_OVERHEAD + truncatedLength(amount + maxFee) + truncatedLength(height + maxDelayOf(request));
  return Math.min(MAX_FORWARDS, Math.floor(room / each));
}
