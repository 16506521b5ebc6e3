import { type Msat, msat } from '../../values/amounts.ts';
import type { ChannelId, NodeId, ShortChannelId } from '../../values/ids.ts';
import type { ForwardingPolicy } from './hints.ts';

/** BOLT 7: what a node charges for passing `amount` on, rounded down. */
export function forwardingFee({ feeBase, feeProportionalMillionths }: ForwardingPolicy, amount: Msat): Msat {
  return msat(feeBase + (amount * BigInt(feeProportionalMillionths)) / 1_000_000n);
}

/** A node on the way, and the HTLC that it is to offer on `shortChannelId`. */
export interface Forward {
  readonly nodeId: NodeId;
  readonly shortChannelId: ShortChannelId;
  readonly amount: Msat;
  readonly cltvExpiry: number;
}

/** One path for one HTLC. Its hops are numbered from 0: first the `forwards`, then the payee. */
export interface Route {
  /** The channel of ours on which the payment leaves. */
  readonly channelId: ChannelId;
  /** Of the HTLC that we offer, so with every fee included. */
  readonly amount: Msat;
  readonly cltvExpiry: number;
  /** In order, beginning with our peer. Empty if our peer is the payee. */
  readonly forwards: readonly Forward[];
  /** The HTLC that arrives. */
  readonly payee: { readonly nodeId: NodeId; readonly amount: Msat; readonly cltvExpiry: number };
}

export const routeFee = (route: Route): Msat => msat(route.amount - route.payee.amount);
