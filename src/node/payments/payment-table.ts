import { text, u48 } from '../../wire/codec.ts';
import { amountMsat, bytes32, nodeId, paymentHash, paymentId } from '../../wire/fields.ts';
import { oneOf, record } from '../../wire/record.ts';
import type { Payment } from '../api.ts';
import type { Table } from '../journal.ts';

/** The history of payments sent and received, by id. It is never loaded whole. */
export const PAYMENTS: Table<Payment> = {
  namespace: 'node/payments',
  what: 'payment',
  codec: record({
    id: [0, paymentId],
    direction: [2, oneOf('sent', 'received')],
    status: [4, oneOf('pending', 'succeeded', 'failed')],
    paymentHash: [6, paymentHash],
    amount: [8, amountMsat],
    fee: [10, amountMsat],
    createdAt: [12, u48],
    description: [13, text, 'optional'],
    invoice: [15, text, 'optional'],
    payee: [17, nodeId, 'optional'],
    preimage: [19, bytes32, 'optional'],
    failure: [21, text, 'optional'],
  }),
};
