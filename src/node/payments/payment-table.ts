import type { Outbound } from '../../lightning/payments/outbound.ts';
import { storedInvoiceContext } from '../../lightning/receiving/path-id.ts';
import type { Msat } from '../../values/amounts.ts';
import type { FailureCause } from '../../values/failure-causes.ts';
import type { PaymentHash, PaymentId } from '../../values/ids.ts';
import { type Codec, flag, repeated, rest, struct, text, u32, u48 } from '../../wire/codec.ts';
import { amountMsat, bytes32, nodeId, paymentHash, paymentId, shortChannelId } from '../../wire/fields.ts';
import { oneOf, record, records } from '../../wire/record.ts';
import type { Payment } from '../api.ts';
import type { Table } from '../journal.ts';

const hops = repeated(struct({ shortChannelId, from: nodeId, to: nodeId, amount: amountMsat }));

/** By name, so that a cause which a later release adds does not stop this one. */
const failureCause = text as Codec<FailureCause>;

const takenRoute = record({
  delivered: [0, amountMsat],
  fee: [2, amountMsat],
  hops: [4, hops],
  isBlinded: [5, flag, 'optional'],
});

export const paymentFields = {
  id: [0, paymentId],
  direction: [2, oneOf('sent', 'received')],
  status: [4, oneOf('pending', 'succeeded', 'failed')],
  paymentHash: [6, paymentHash, 'optional'],
  amount: [8, amountMsat],
  fee: [10, amountMsat],
  createdAt: [12, u48],
  description: [13, text, 'optional'],
  invoice: [15, text, 'optional'],
  payee: [17, nodeId, 'optional'],
  preimage: [19, bytes32, 'optional'],
  failure: [21, text, 'optional'],
  failureCause: [23, failureCause, 'optional'],
  offer: [41, text, 'optional'],
  context: [43, storedInvoiceContext, 'optional'],
  channelFee: [45, amountMsat, 'optional'],
  routes: [47, records(takenRoute), 'optional'],
} as const;

/** The history of payments sent and received, by id. It is never loaded whole. */
export const PAYMENTS: Table<Payment> = { namespace: 'node/payments', what: 'payment', codec: record(paymentFields) };

/** The payment of an offer or a refund, before any invoice has been taken for it. */
export interface AwaitedInvoice {
  readonly payment: Payment;
  /** What the payer id was derived from. */
  readonly nonce: Uint8Array;
  /** Milliseconds since the epoch. */
  readonly deadline: number;
  readonly maxFee: Msat;
  /** The invoice request, so that asking again is asking the same. A refund has none: it is its own request. */
  readonly request?: Uint8Array;
}

/** By payment id. An entry goes in the commit that stores the payment's first HTLC, or its failure. */
export const AWAITED_INVOICES: Table<AwaitedInvoice> = {
  namespace: 'node/awaited-invoices',
  what: 'payment that awaits its invoice',
  codec: record({
    payment: [0, PAYMENTS.codec],
    nonce: [2, rest],
    deadline: [4, u48],
    maxFee: [6, amountMsat],
    request: [8, rest, 'optional'],
  }),
};

export interface PendingPayment {
  readonly payment: Payment & { readonly paymentHash: PaymentHash };
  readonly outbound: Outbound;
}

const part = record({
  id: [0, u32],
  delivered: [2, amountMsat],
  fee: [4, amountMsat],
  hops: [6, hops],
  isFulfilled: [8, flag, 'optional'],
  blindedPath: [9, u32, 'optional'],
});

const outbound = record({
  amount: [0, amountMsat],
  parts: [2, records(part)],
  preimage: [4, bytes32, 'optional'],
  failure: [5, text, 'optional'],
  failureCause: [7, failureCause, 'optional'],
});

/** Our payments that have HTLCs out, by id. One that has succeeded stays until its last part has ended too. */
export const PENDING_PAYMENTS: Table<PendingPayment> = {
  namespace: 'node/pending-payments',
  what: 'pending payment',
  codec: record({ payment: [0, record({ ...paymentFields, paymentHash: [6, paymentHash] })], outbound: [2, outbound] }),
};

/** By payment hash: every invoice that we have paid, so that none is paid twice. */
export const PAID: Table<{ readonly paymentId: PaymentId }> = {
  namespace: 'node/paid',
  what: 'paid invoice',
  codec: record({ paymentId: [0, paymentId] }),
};
