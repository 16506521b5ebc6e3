import type { Outpoint } from '../bitcoin/transaction.ts';
import type { InvoiceContext } from '../lightning/receiving/path-id.ts';
import type { Msat } from '../values/amounts.ts';
import type { ChannelId, NodeId, PaymentHash, PaymentId, Txid } from '../values/ids.ts';
import type { TlvRecord } from '../wire/tlv.ts';
import type { InterceptedHtlc } from './forwarding/interceptor.ts';

interface AboutChannel {
  readonly channelId: ChannelId;
  readonly userChannelId: bigint;
  readonly nodeId: NodeId;
}

interface AboutPayment {
  readonly paymentId: PaymentId;
  readonly paymentHash: PaymentHash;
}

/** Both sides have signed, and the funding transaction only has to confirm. */
export interface ChannelPending extends AboutChannel {
  readonly kind: 'channelPending';
  readonly funding: Outpoint;
}

/** The channel can carry payments. */
export interface ChannelReady extends AboutChannel {
  readonly kind: 'channelReady';
}

/** The channel carries no more payments. Any money in it comes back on chain. */
export interface ChannelClosed extends AboutChannel {
  readonly kind: 'channelClosed';
  /** Who or what ended it. `abandoned` means that it was never funded. */
  readonly cause: 'cooperative' | 'holder' | 'counterparty' | 'abandoned';
  /** A sentence for people. It may quote the peer. */
  readonly reason: string;
  /** Our share when it closed, before fees and without HTLCs. */
  readonly lastBalance: Msat;
  /** The transaction that closes it, where that is known. */
  readonly closingTxid?: Txid;
}

/** A funding transaction of ours will never confirm. Its channels are closed, and those of its coins that are left are free. */
export interface FundingDiscarded {
  readonly kind: 'fundingDiscarded';
  readonly txid: Txid;
  readonly channelIds: readonly ChannelId[];
  readonly reason: string;
}

/** The recipient took the payment, and `preimage` is the receipt. */
export interface PaymentSent extends AboutPayment {
  readonly kind: 'paymentSent';
  readonly preimage: Uint8Array;
  readonly amount: Msat;
  readonly fee: Msat;
}

/** No part of the payment can still succeed, so it is safe to pay again. */
export interface PaymentFailed {
  readonly kind: 'paymentFailed';
  readonly paymentId: PaymentId;
  /** Absent if it was for an offer or a refund, and no invoice was taken. */
  readonly paymentHash?: PaymentHash;
  readonly reason: string;
}

interface Delivery extends AboutPayment {
  /** All parts together, which may be more than was asked. */
  readonly amount: Msat;
  /** The payer's bytes, as are the records. Nothing vouches for them. */
  readonly metadata?: Uint8Array;
  /** Those on which all parts agree. */
  readonly customRecords?: readonly TlvRecord[];
}

/** We were paid. Match it to an invoice by `paymentId`: the payer of a keysend chooses its hash. */
export interface PaymentReceived extends Delivery {
  readonly kind: 'paymentReceived';
  /** It came without an invoice. */
  readonly isKeysend?: true;
  /** The offer or refund that it is for, if the invoice was a BOLT 12 one. */
  readonly context?: InvoiceContext;
}

/** A hold invoice's payment has arrived whole. It is not ours until `claimHeldPayment`; or call `failHeldPayment`. */
export interface PaymentClaimable extends Delivery {
  readonly kind: 'paymentClaimable';
  /** Decide before the chain reaches this height, at which the payment goes back by itself. */
  readonly claimDeadline: number;
}

/** A payment that was claimable has gone back to the payer. */
export interface PaymentReturned extends AboutPayment {
  readonly kind: 'paymentReturned';
  readonly reason: string;
}

/** We forwarded someone's payment, and earned `fee`. */
export interface PaymentForwarded {
  readonly kind: 'paymentForwarded';
  readonly incomingChannelId: ChannelId;
  readonly outgoingChannelId: ChannelId;
  readonly amount: Msat;
  readonly fee: Msat;
}

/** An HTLC is held until you call `forwardIntercepted` or `failIntercepted`, or until `failsAtHeight`. */
export interface HtlcIntercepted extends InterceptedHtlc {
  readonly kind: 'htlcIntercepted';
}

export type EventBody =
  | ChannelPending
  | ChannelReady
  | ChannelClosed
  | FundingDiscarded
  | PaymentSent
  | PaymentFailed
  | PaymentReceived
  | PaymentClaimable
  | PaymentReturned
  | PaymentForwarded
  | HtlcIntercepted;

/**
 * Delivered until a handler accepts it, across restarts: use `id` to recognise a repeat.
 * Later releases add kinds, so ignore those you do not know.
 */
export type NodeEvent = EventBody & { readonly id: string };

/** Accepts the event by returning. If it throws or rejects, it gets the same event again after a pause. */
export type EventHandler = (event: NodeEvent) => void | Promise<void>;
