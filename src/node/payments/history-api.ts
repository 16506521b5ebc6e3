import type { Msat } from '../../values/amounts.ts';
import type { NodeId, PaymentHash, PaymentId } from '../../values/ids.ts';
import { readValue } from '../journal.ts';
import { listAll, type Page, type PageRequest, type Store } from '../ports/store.ts';
import { PAYMENTS, PENDING_PAYMENTS } from './payment-table.ts';

export interface HistoryApi {
  payment(id: PaymentId): Promise<Payment | undefined>;
  /** Payments sent and received, newest first. */
  listPayments(page: PageRequest): Promise<Page<Payment>>;
  /** The payments of ours that have neither succeeded nor failed yet, oldest first. */
  pendingPayments(): Promise<Payment[]>;
}

export interface Payment {
  readonly id: PaymentId;
  readonly direction: 'sent' | 'received';
  /** `failed` only once no part of it can still succeed. */
  readonly status: 'pending' | 'succeeded' | 'failed';
  readonly paymentHash: PaymentHash;
  /** What the recipient gets. */
  readonly amount: Msat;
  /** What the sender pays on top; zero for a received or a failed payment. */
  readonly fee: Msat;
  /** Milliseconds since the epoch. */
  readonly createdAt: number;
  /** Other people's text, for a sent payment. */
  readonly description?: string;
  readonly invoice?: string;
  readonly payee?: NodeId;
  /** The receipt of a payment that succeeded. */
  readonly preimage?: Uint8Array;
  /** Why it failed, in a sentence. */
  readonly failure?: string;
}

/** Reads the store itself, so that nothing shows before it is committed. */
export const historyApi = (store: Store): HistoryApi => ({
  async payment(id) {
    const bytes = await store.get(PAYMENTS.namespace, id);
    return bytes && readValue(PAYMENTS, id, bytes);
  },
  async listPayments(page) {
    const { items, ...rest } = await store.list(PAYMENTS.namespace, page);
    return { ...rest, items: items.map(({ key, value }) => readValue(PAYMENTS, key, value)) };
  },
  async pendingPayments() {
    const entries = await listAll(store, PENDING_PAYMENTS.namespace);
    const payments = entries.map(({ key, value }) => readValue(PENDING_PAYMENTS, key, value).payment);
    return payments.filter(({ status }) => status === 'pending');
  },
});
