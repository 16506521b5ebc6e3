import { greatest, type Msat, msat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { ChannelId, NodeId, ShortChannelId } from '../../values/ids.ts';
import type { HintHop, RouteHint } from './hints.ts';
import { cheapestFirst, type HintedChannel, type Path, pathsByNode } from './paths.ts';
import type { Hop, Route } from './route.ts';

/** BOLT 4's `max_htlc_cltv`: nodes refuse an HTLC that could lock their money for more than two weeks. */
export const MAX_TOTAL_CLTV_DELTA = 2016;
/** Far more than any honest invoice names. It bounds the work that a dishonest one can cause. */
const MAX_HINTED_CHANNELS = 256;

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
  /** Our own node. What hints claim about its channels is ignored in favour of `firstHops`. */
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
  /** The length of the payee's onion payload, without its length prefix and HMAC. */
  readonly finalPayloadBytes?: number;
}

const isCount = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;
const hasSoundPolicy = (hop: HintHop): boolean =>
  hop.feeBase >= 0n && isCount(hop.feeProportionalMillionths) && isCount(hop.cltvExpiryDelta);

function hintedChannels(request: RouteRequest): HintedChannel[] {
  const { payer, payee, hints = [], knownRoutes = [], avoidChannels = [], avoidNodes = [] } = request;
  // The caller's routes come first, so that an invoice cannot crowd them out.
  return [...knownRoutes, ...hints.map((hops) => ({ hops, to: payee }))]
    .flatMap(({ hops, to }) => hops.map((hop, index) => ({ ...hop, to: hops[index + 1]?.nodeId ?? to })))
    .slice(0, MAX_HINTED_CHANNELS)
    .filter((channel) => channel.nodeId !== payer && hasSoundPolicy(channel))
    .filter(({ nodeId, shortChannelId }) => !avoidNodes.includes(nodeId) && !avoidChannels.includes(shortChannelId));
}

interface Candidate {
  readonly firstHop: FirstHop;
  readonly path: Path;
}

/** Cheapest first. Between channels to one peer the smallest leads, which keeps the large ones for large payments. */
function candidates(request: RouteRequest, maxTotalCltvDelta: number): Candidate[] {
  const { payee, amount, height, finalCltvDelta, firstHops, avoidChannels = [], avoidNodes = [] } = request;
  const arrival = { nodeId: payee, amount, cltvExpiry: height + finalCltvDelta, forwards: [] };
  const paths = pathsByNode(arrival, hintedChannels(request), height + maxTotalCltvDelta);
  return firstHops
    .filter(({ channelId, nodeId }) => !avoidChannels.includes(channelId) && !avoidNodes.includes(nodeId))
    .flatMap((firstHop) => paths.get(firstHop.nodeId)?.map((path) => ({ firstHop, path })) ?? [])
    .sort((a, b) => cheapestFirst(a.path, b.path) || Number(a.firstHop.sendable - b.firstHop.sendable));
}

function inSats(amount: bigint): string {
  const fraction = `.${String(amount % 1000n).padStart(3, '0')}`.replace(/\.?0*$/, '');
  return `${(amount / 1000n).toLocaleString('en-US')}${fraction} sat`;
}

const noRoute = (reason: string): LeydenError => new LeydenError('noRoute', reason);

const tooLittle = (needed: string, sendable: Msat): LeydenError =>
  new LeydenError(
    'insufficientFunds',
    `This payment needs ${needed}, and you can send at most ${inSats(sendable)} to this recipient now. Pay less, or add funds to a channel.`,
  );

/** Names the one limit that stands in the way, beginning with what the payer can most easily change. */
function whyNoRoute(request: RouteRequest, found: readonly Candidate[], maxTotalCltvDelta: number): LeydenError {
  const { amount, maxFee, firstHops, avoidChannels = [], avoidNodes = [] } = request;
  if (firstHops.length === 0) {
    return noRoute('You have no channel that is ready to send. Open one, or wait for yours to confirm or reconnect.');
  }
  const cheapest = found[0];
  const usable = cheapest ? found.map(({ firstHop }) => firstHop) : firstHops;
  const sendable = usable.reduce((most, hop) => greatest(most, hop.sendable), msat(0));
  if (sendable < amount) return tooLittle(inSats(amount), sendable);
  if (cheapest) {
    const fee = cheapest.path.amount - amount;
    if (fee <= maxFee) {
      const { path } = found.find(({ firstHop }) => firstHop.sendable === sendable) ?? cheapest;
      return tooLittle(`${inSats(path.amount)} with its fee`, sendable);
    }
    return noRoute(
      `The cheapest route costs ${inSats(fee)} in fees, above the limit of ${inSats(maxFee)}. Allow a higher fee, or ask for another invoice.`,
    );
  }
  if (candidates(request, Number.POSITIVE_INFINITY).length > 0) {
    return noRoute(
      `Every route could lock your money for more than ${maxTotalCltvDelta} blocks. Ask the recipient for another invoice.`,
    );
  }
  return noRoute(
    avoidChannels.length + avoidNodes.length > 0
      ? 'Every known route to the recipient has failed. Try again later, or ask for a new invoice.'
      : 'No route to the recipient is known. Ask for an invoice with route hints, or open a channel to the recipient.',
  );
}

/**
 * The cheapest route over one of our channels and then hinted ones, which it may join at any node.
 * Throws `noRoute` or `insufficientFunds`, with what the payer can do about it.
 */
export function findRoute(request: RouteRequest): Route {
  const { payer, payee, amount, height, finalCltvDelta, maxFee, maxTotalCltvDelta = MAX_TOTAL_CLTV_DELTA } = request;
  if (amount <= 0n) throw new LeydenError('invalidAmount', 'The amount to pay must be more than zero.');
  if (payee === payer) throw noRoute('This wallet cannot pay itself. Give the invoice to whoever is to pay you.');
  const found = candidates(request, maxTotalCltvDelta);
  const best = found.find(({ firstHop, path }) => path.amount <= firstHop.sendable && path.amount - amount <= maxFee);
  if (!best) throw whyNoRoute(request, found, maxTotalCltvDelta);
  return {
    channelId: best.firstHop.channelId,
    amount: best.path.amount,
    cltvExpiry: best.path.cltvExpiry,
    forwards: best.path.forwards,
    payee: { nodeId: payee, amount, cltvExpiry: height + finalCltvDelta },
  };
}
