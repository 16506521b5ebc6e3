/** BOLT 4: what the nodes of a blinded path keep of a payment, one by one and together. */
import { type Msat, msat } from '../../values/amounts.ts';
import type { NodeId, ShortChannelId } from '../../values/ids.ts';
import type { ForwardingPolicy } from '../routing/hints.ts';
import { unblindHop } from './blinding.ts';
import type { BlindedPath } from './path.ts';
import type { RecipientData } from './recipient-data.ts';

const MILLION = 1_000_000n;

const divideUp = (dividend: bigint, divisor: bigint): bigint => (dividend + divisor - 1n) / divisor;

/** What a node passes on of `incoming`, rounded up so that the recipient is never short. Zero if the fee takes all. */
export function relayedAmount({ feeBase, feeProportionalMillionths }: ForwardingPolicy, incoming: Msat): Msat {
  if (incoming <= feeBase) return msat(0);
  return msat(divideUp((incoming - feeBase) * MILLION, MILLION + BigInt(feeProportionalMillionths)));
}

/** The one policy that covers all of `relays`, which begin at the introduction node, and the recipient's own delta. */
export const aggregateRelays = (relays: readonly ForwardingPolicy[], finalCltvDelta: number): ForwardingPolicy =>
  relays.reduceRight(
    (after, relay) => {
      const [own, later] = [BigInt(relay.feeProportionalMillionths), BigInt(after.feeProportionalMillionths)];
      return {
        feeBase: msat(relay.feeBase + divideUp(after.feeBase * (MILLION + own), MILLION)),
        feeProportionalMillionths: Number(own + later + divideUp(own * later, MILLION)),
        cltvExpiryDelta: relay.cltvExpiryDelta + after.cltvExpiryDelta,
      };
    },
    { feeBase: msat(0), feeProportionalMillionths: 0, cltvExpiryDelta: finalCltvDelta },
  );

export type NextHop = { readonly shortChannelId: ShortChannelId } | { readonly nextNodeId: NodeId };

/** BOLT 4 has every node of a payment's path refuse this. An onion message goes by the node id. */
export const namesNextHopTwice = ({ shortChannelId, nextNodeId }: RecipientData): boolean =>
  shortChannelId !== undefined && nextNodeId !== undefined;

/** Where a payment goes next and on what terms, if `data` says both. */
export function relayOf(data: RecipientData): { readonly next: NextHop; readonly relay: ForwardingPolicy } | undefined {
  const { shortChannelId, nextNodeId, paymentRelay: relay } = data;
  const next = shortChannelId === undefined ? nextNodeId && { nextNodeId } : { shortChannelId };
  return next && relay && !namesNextHopTwice(data) ? { next, relay } : undefined;
}

/**
 * For a payer that is itself the introduction node: its own hop, and the `path` that is left, whose `pathKey` goes
 * into the HTLC. `undefined` if the first hop is not for us or leads nowhere.
 */
export function enterOwnPath(
  nodeSecret: Uint8Array,
  path: BlindedPath,
): { readonly next: NextHop; readonly relay: ForwardingPolicy; readonly path: BlindedPath } | undefined {
  const [first, ...hops] = path.hops;
  const own = first && hops.length > 0 ? unblindHop(nodeSecret, path.pathKey, first.encryptedData) : undefined;
  const onward = own && relayOf(own.data);
  return onward && { ...onward, path: { ...path, pathKey: own.nextPathKey, hops } };
}
