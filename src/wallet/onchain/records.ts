import { transaction } from '../../bitcoin/transaction.ts';
import { bool, flag, type Infer, struct, text, u32, u48 } from '../../wire/codec.ts';
import { blockHash, bytes32, paymentId, txid } from '../../wire/fields.ts';
import { record } from '../../wire/record.ts';

/** One record for each transaction, under its id. */
export const TRANSACTIONS = 'wallet/transactions';
export const ACCOUNT = { namespace: 'wallet/onchain', key: 'account' } as const;

const storedPayment = record({
  outputIndex: [0, u32],
  description: [1, text, 'optional'],
  /** Present if it is a later version of a payment. Even, since a reader that skipped it would show two payments. */
  replacement: [
    2,
    record({
      first: [0, txid],
      previous: [2, txid],
      /** The server turned it down. It has the signatures all the same, so this version is not forgotten. */
      isRefused: [4, flag, 'optional'],
    }),
    'optional',
  ],
  id: [3, paymentId, 'optional'],
  /** The recipient gets what is left after the fee, so a higher fee comes off the amount. */
  sendsAll: [5, flag, 'optional'],
  /** The server turned down its first version, and has not listed it since. Even, or an older reader would send it. */
  isRefused: [6, flag, 'optional'],
  /** Present if it only pays ourselves, to get this parent mined. */
  speedsUp: [7, txid, 'optional'],
});
export type StoredPayment = Infer<typeof storedPayment>;

export const storedTransaction = record({
  tx: [0, transaction],
  /** When we first heard of it, or the time of its block if that is earlier. Never changes. */
  createdAt: [2, u48],
  /** Whether the server lists it, in the mempool or in a block. */
  seen: [4, bool],
  block: [6, struct({ hash: blockHash, height: u32, time: u32 }), 'optional'],
  /** Present if this wallet sent it as a payment, and so has to broadcast it until it is seen. */
  payment: [8, storedPayment, 'optional'],
});
export type StoredTransaction = Infer<typeof storedTransaction>;

export const storedAccount = record({
  network: [0, text],
  fingerprint: [2, bytes32],
  /** The last tip that we heard of. */
  height: [4, u32],
  /** How many addresses of each branch are watched. */
  watched: [6, struct({ receive: u32, change: u32 })],
  /** How many addresses of the receive branch have been handed out. */
  issued: [8, u32],
  /** The one of those that the user is shown. */
  shown: [10, u32, 'optional'],
});
export type StoredAccount = Infer<typeof storedAccount>;
