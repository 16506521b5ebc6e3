import { type Msat, msat } from '../../values/amounts.ts';
import type { ChannelId, NodeId, ShortChannelId } from '../../values/ids.ts';
import type { BlindedLeg } from './blinded.ts';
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
  /** Then `payee` names this path's introduction node, with the amount and expiry for the recipient at its far end. */
  readonly blinded?: BlindedLeg & { readonly amount: Msat; readonly cltvExpiry: number };
}

export const routeFee = (route: Route): Msat => msat(route.amount - route.payee.amount);

/** An HTLC on a channel between two other nodes. */
export interface Hop {
  readonly shortChannelId: ShortChannelId;
  readonly from: NodeId;
  readonly to: NodeId;
  readonly amount: Msat;
}

/** One for each of the route's `forwards`, so without our own channel. */
export const hopsOf = ({ forwards, payee }: Route): Hop[] =>
  forwards.map(({ shortChannelId, nodeId, amount }, index) => ({
    shortChannelId,
    from: nodeId,
    to: (forwards[index + 1] ?? payee).nodeId,
    amount,
  }));

/** What became of one HTLC. */
export interface PathOutcome {
  readonly hops: readonly Hop[];
  /** The index of the hop that could not carry it. Absent if it reached the payee, whether or not the payee took it. */
  readonly failedAt?: number;
  /** The payee took it, so the money has moved. */
  readonly settled?: boolean;
}
