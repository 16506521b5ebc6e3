import { outpoint } from '../bitcoin/transaction.ts';
import { storedInvoiceContext } from '../lightning/receiving/path-id.ts';
import { storedCustomRecords } from '../lightning/receiving/records.ts';
import { storedUserChannelId } from '../lightning/transactions/records.ts';
import { flag, repeated, rest, text, u32 } from '../wire/codec.ts';
import {
  amountMsat,
  bytes32,
  channelId,
  nodeId,
  paymentHash,
  paymentId,
  shortChannelId,
  txid,
} from '../wire/fields.ts';
import { oneOf, record, variant } from '../wire/record.ts';
import type { EventBody } from './events.ts';
import type { Table } from './journal.ts';

const channel = { channelId: [0, channelId], userChannelId: [2, storedUserChannelId], nodeId: [4, nodeId] } as const;
const payment = { paymentId: [0, paymentId], paymentHash: [2, paymentHash] } as const;
const delivery = {
  ...payment,
  amount: [4, amountMsat],
  metadata: [5, rest, 'optional'],
  customRecords: [7, storedCustomRecords, 'optional'],
} as const;

/** The events that no handler has accepted yet, by id. */
export const EVENTS: Table<EventBody> = {
  namespace: 'node/events',
  what: 'event',
  codec: variant({
    channelPending: [0, record({ ...channel, funding: [6, outpoint] })],
    channelReady: [1, record(channel)],
    channelClosed: [
      2,
      record({
        ...channel,
        cause: [6, oneOf('cooperative', 'holder', 'counterparty', 'abandoned')],
        reason: [8, text],
        lastBalance: [10, amountMsat],
        closingTxid: [11, txid, 'optional'],
      }),
    ],
    paymentSent: [3, record({ ...payment, preimage: [4, bytes32], amount: [6, amountMsat], fee: [8, amountMsat] })],
    paymentFailed: [4, record({ ...payment, paymentHash: [2, paymentHash, 'optional'], reason: [4, text] })],
    paymentReceived: [
      5,
      record({ ...delivery, isKeysend: [9, flag, 'optional'], context: [11, storedInvoiceContext, 'optional'] }),
    ],
    paymentClaimable: [20, record({ ...delivery, claimDeadline: [8, u32] })],
    paymentReturned: [21, record({ ...payment, reason: [4, text] })],
    paymentForwarded: [
      6,
      record({
        incomingChannelId: [0, channelId],
        outgoingChannelId: [2, channelId],
        amount: [4, amountMsat],
        fee: [6, amountMsat],
      }),
    ],
    htlcIntercepted: [
      30,
      record({
        interceptId: [0, text],
        shortChannelId: [2, shortChannelId],
        paymentHash: [4, paymentHash],
        incomingChannelId: [6, channelId],
        incomingAmount: [8, amountMsat],
        amount: [10, amountMsat],
        failsAtHeight: [12, u32],
      }),
    ],
    fundingDiscarded: [7, record({ txid: [0, txid], channelIds: [2, repeated(channelId)], reason: [4, text] })],
  }),
};
