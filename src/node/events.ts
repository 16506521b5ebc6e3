import type { Outpoint } from '../bitcoin/transaction.ts';
import type { Msat } from '../values/amounts.ts';
import type { ChannelId, NodeId, PaymentHash, PaymentId, Txid } from '../values/ids.ts';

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
export interface PaymentFailed extends AboutPayment {
  readonly kind: 'paymentFailed';
  readonly reason: string;
}

/** One of our invoices was paid. */
export interface PaymentReceived extends AboutPayment {
  readonly kind: 'paymentReceived';
  readonly amount: Msat;
}

/** We forwarded someone's payment, and earned `fee`. */
export interface PaymentForwarded {
  readonly kind: 'paymentForwarded';
  readonly incomingChannelId: ChannelId;
  readonly outgoingChannelId: ChannelId;
  readonly amount: Msat;
  readonly fee: Msat;
}

export type EventBody =
  | ChannelPending
  | ChannelReady
  | ChannelClosed
  | FundingDiscarded
  | PaymentSent
  | PaymentFailed
  | PaymentReceived
  | PaymentForwarded;

/**
 * Delivered until a handler accepts it, across restarts: use `id` to recognise a repeat.
 * Later releases add kinds, so ignore those you do not know.
 */
export type NodeEvent = EventBody & { readonly id: string };

/** Accepts the event by returning. If it throws or rejects, it gets the same event again after a pause. */
export type EventHandler = (event: NodeEvent) => void | Promise<void>;
