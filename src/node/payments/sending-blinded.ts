/** Routing to the blinded paths of an invoice. */
import { answersTo } from '../../lightning/channel/forwarding-terms.ts';
import type { LiveChannel } from '../../lightning/channel/state.ts';
import { ABSENT } from '../../lightning/graph/graph.ts';
import { legsOf, payloadBytesOf, type Surroundings } from '../../lightning/payments/blinded-legs.ts';
import type { BlindedInvoice } from '../../lightning/payments/order.ts';
import { HIDDEN_PAYEE } from '../../lightning/routing/blinded.ts';
import { noRoute } from '../../lightning/routing/reasons.ts';
import type { RouteRequest } from '../../lightning/routing/request.ts';
import type { Route } from '../../lightning/routing/route.ts';
import { LeydenError } from '../../values/errors.ts';
import type { ShortChannelId } from '../../values/ids.ts';
import type { Services } from '../services.ts';

/** The part of a request for routes that says where they end. */
export type Destination = Pick<RouteRequest, 'payee' | 'blinded' | 'finalPayloadBytes'>;

export function surroundingsOf({ keys, graph: { graph } }: Services, channels: readonly LiveChannel[]): Surroundings {
  const peerBehind = (id: ShortChannelId) => channels.find((channel) => answersTo(channel, id))?.nodeId;
  return {
    keys,
    peerBehind,
    nodeAt({ shortChannelId, direction }) {
      const channel = graph.channelCount > 0 ? graph.channelIndex(shortChannelId) : ABSENT;
      if (channel !== ABSENT) return graph.nodeId(graph.source[2 * channel + direction] as number);
      const peer = peerBehind(shortChannelId);
      return peer && [keys.nodeId, peer].sort()[direction];
    },
  };
}

/**
 * Asks `find` for routes to the paths that are not to be avoided. The router leaves room in the onion for the longest
 * of them, so if it finds nothing, it is asked again without that one. Throws what the last try throws.
 */
export function routesToBlinded(
  invoice: BlindedInvoice,
  avoid: readonly number[],
  surroundings: Surroundings,
  find: (destination: Destination) => Route[],
): Route[] {
  let legs = legsOf(invoice, surroundings).filter(({ index }) => !avoid.includes(index));
  if (legs.length === 0) {
    throw noRoute("None of the invoice's paths leads from a node that this wallet knows. Ask for another invoice.");
  }
  for (;;) {
    const finalPayloadBytes = Math.max(...legs.map(payloadBytesOf));
    try {
      return find({ payee: HIDDEN_PAYEE, blinded: legs, finalPayloadBytes });
    } catch (error) {
      legs = legs.filter((leg) => payloadBytesOf(leg) < finalPayloadBytes);
      if (legs.length === 0 || !(error instanceof LeydenError)) throw error;
    }
  }
}
