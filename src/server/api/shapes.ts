/** The objects that several endpoints, or an endpoint and an event, have in common. */
import type { PageRequest } from '../../node/ports/store.ts';
import { type Field, list, noted, object, optional, type ValuesOf } from './fields.ts';
import * as s from './scalars.ts';

const DEFAULT_PAGE = 100;

export const pageWanted = {
  limit: optional(s.between(1, 1000), `From 1 to 1,000; ${DEFAULT_PAGE} by default.`),
  token: optional(s.text, 'The `next` of the page before.'),
};

export const pageRequest = ({ limit = DEFAULT_PAGE, token }: ValuesOf<typeof pageWanted>): PageRequest => ({
  limit,
  token,
});

export const pageOf = <Value, Json>(item: Field<Value, Json, ''>) => ({
  items: noted(list(item), 'Newest first.'),
  next: optional(s.text, 'Absent on the last page.'),
});

export const outpoint = object('Outpoint', { txid: s.txid, index: s.integer });

export const customRecord = object('CustomRecord', { type: noted(s.bigInteger, 'From 65536 up.'), value: s.bytes });

export const invoiceContext = object('InvoiceContext', {
  kind: s.oneOf('offer', 'refund'),
  offerId: optional(s.offerId),
  payerNote: optional(s.text, "Other people's text."),
  quantity: optional(s.integer),
});

export const payment = object('Payment', {
  id: s.paymentId,
  direction: s.oneOf('sent', 'received'),
  status: noted(s.oneOf('pending', 'succeeded', 'failed'), '`failed` only once no part of it can still succeed.'),
  paymentHash: optional(s.paymentHash, 'Absent while an offer or a refund has had no invoice.'),
  amount: noted(s.millisatoshis, 'What the recipient gets.'),
  fee: noted(s.millisatoshis, 'What we pay on top.'),
  channelFee: optional(s.millisatoshis, 'What a provider kept of a received payment, for a new channel.'),
  createdAt: s.time,
  description: optional(s.text, "Other people's text, for a sent payment."),
  invoice: optional(s.text),
  offer: optional(s.text, 'The offer or refund that a sent payment is for.'),
  payee: optional(s.nodeId),
  context: optional(invoiceContext, 'The offer or refund of ours that a received payment is for.'),
  preimage: optional(s.bytes32, 'The receipt.'),
  failure: optional(s.text),
});

export const forwardFields = {
  incomingChannelId: s.channelId,
  outgoingChannelId: s.channelId,
  amount: noted(s.millisatoshis, 'What left by the outgoing channel.'),
  fee: noted(s.millisatoshis, 'What we earned.'),
};

export const interceptedFields = {
  interceptId: s.text,
  shortChannelId: s.shortChannelId,
  paymentHash: s.paymentHash,
  incomingChannelId: s.channelId,
  incomingAmount: s.millisatoshis,
  amount: noted(s.millisatoshis, 'What the next node expects.'),
  failsAtHeight: s.integer,
};

export const forwardingPolicy = object('ForwardingPolicy', {
  feeBase: s.millisatoshis,
  feeProportionalMillionths: s.integer,
  cltvExpiryDelta: s.integer,
});
