import type { Msat } from '../../values/amounts.ts';
import type { NodeId, ShortChannelId } from '../../values/ids.ts';

/** What a node asks for forwarding over one of its channels. */
export interface ForwardingPolicy {
  readonly feeBase: Msat;
  readonly feeProportionalMillionths: number;
  readonly cltvExpiryDelta: number;
}

/** A channel that leaves `nodeId`. */
export interface HintHop extends ForwardingPolicy {
  readonly nodeId: NodeId;
  readonly shortChannelId: ShortChannelId;
}

/** BOLT 11's `r` field: consecutive channels, of which the last ends at the payee. */
export type RouteHint = readonly HintHop[];
