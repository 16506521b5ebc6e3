/** The blinded paths of an invoice of ours. */
import { greatest, least, type Msat, msat } from '../../values/amounts.ts';
import type { NodeId } from '../../values/ids.ts';
import { blindPath, type PathNode } from '../blinding/blinding.ts';
import type { BlindedPaymentPath } from '../blinding/path.ts';
import { aggregateRelays } from '../blinding/relay.ts';
import { MAX_CLTV_DISTANCE, MIN_FINAL_CLTV_DELTA } from '../deadlines.ts';
import type { HintHop } from '../routing/hints.ts';

/** Half the usual time, so that a path outlasts its invoice even while blocks come quickly. */
const FAST_BLOCK_SECONDS = 300;

export interface PathTerms {
  readonly nodeId: NodeId;
  readonly pathId: Uint8Array;
  readonly amount: Msat;
  readonly height: number;
  readonly expirySeconds: number;
}

/** A channel whose peer is to be the introduction node. */
export interface PathEntrance {
  readonly hop: HintHop;
  readonly htlcMinimum: Msat;
  /** What we can receive over it. */
  readonly amount: Msat;
}

/** The path through `entrance`. Without one we are the introduction node ourselves, and the path hides nothing. */
export function paymentPath(sessionKey: Uint8Array, terms: PathTerms, entrance?: PathEntrance): BlindedPaymentPath {
  const { nodeId, pathId, amount, height, expirySeconds } = terms;
  const htlcMinimum = greatest(msat(1), entrance?.htlcMinimum ?? msat(1));
  // Payers add blocks of their own choosing, to hide how far away they are.
  const maxCltvExpiry = height + Math.ceil(expirySeconds / FAST_BLOCK_SECONDS) + MAX_CLTV_DISTANCE;
  const hops = entrance ? [entrance.hop] : [];
  const relays = hops.map(
    (hop): PathNode => ({
      nodeId: hop.nodeId,
      data: {
        shortChannelId: hop.shortChannelId,
        paymentRelay: hop,
        paymentConstraints: { maxCltvExpiry: maxCltvExpiry + hop.cltvExpiryDelta, htlcMinimum },
      },
    }),
  );
  const recipient = { nodeId, data: { pathId, paymentConstraints: { maxCltvExpiry, htlcMinimum } } };
  // We take no more than twice the amount, so there is no need to tell of room beyond that.
  const mostTaken = msat(2n * amount);
  const htlcMaximum = greatest(htlcMinimum, least(mostTaken, entrance?.amount ?? mostTaken));
  return {
    path: blindPath(sessionKey, [...relays, recipient]),
    payInfo: { ...aggregateRelays(hops, MIN_FINAL_CLTV_DELTA), htlcMinimum, htlcMaximum, features: 0n },
  };
}
