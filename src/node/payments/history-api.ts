import type { TakenRoute } from '../../lightning/payments/outbound.ts';
import type { InvoiceContext } from '../../lightning/receiving/path-id.ts';
import type { Msat } from '../../values/amounts.ts';
import type { FailureCause } from '../../values/failure-causes.ts';
import type { NodeId, PaymentHash, PaymentId } from '../../values/ids.ts';
import { FORWARDS, type SettledForward } from '../forwarding/history.ts';
import { readValue, type Table } from '../journal.ts';
import { listAll, type Page, type PageRequest, type Store } from '../ports/store.ts';
import { AWAITED_INVOICES, PAYMENTS, PENDING_PAYMENTS } from './payment-table.ts';

export type { SettledForward };

export interface HistoryApi {
  payment(id: PaymentId): Promise<Payment | undefined>;
  /** Payments sent and received, newest first. */
  listPayments(page: PageRequest): Promise<Page<Payment>>;
  /** The payments of ours that have neither succeeded nor failed yet, oldest first. */
  pendingPayments(): Promise<Payment[]>;
  /** The forwards that succeeded, newest first. */
  listForwards(page: PageRequest): Promise<Page<SettledForward>>;
}

export interface Payment {
  readonly id: PaymentId;
  readonly direction: 'sent' | 'received';
  /** `failed` only once no part of it can still succeed. */
  readonly status: 'pending' | 'succeeded' | 'failed';
  /** Absent for the payment of an offer or a refund that has had no invoice. */
  readonly paymentHash?: PaymentHash;
  /** What the recipient gets. */
  readonly amount: Msat;
  /** What the sender pays on top; zero for a received or a failed payment. */
  readonly fee: Msat;
  /** What a liquidity provider kept of a received payment, for a new channel. It is not part of `amount`. */
  readonly channelFee?: Msat;
  /** Milliseconds since the epoch. */
  readonly createdAt: number;
  /** Other people's text, for a sent payment. */
  readonly description?: string;
  readonly invoice?: string;
  /** The offer or refund that a sent payment is for. */
  readonly offer?: string;
  readonly payee?: NodeId;
  /** The offer or refund of ours that a received payment is for. */
  readonly context?: InvoiceContext;
  /** The receipt of a payment that succeeded. */
  readonly preimage?: Uint8Array;
  /** Why it failed and what to do next, in words. */
  readonly failure?: string;
  /** The same for programs. An earlier release may have stored a `failure` without one. */
  readonly failureCause?: FailureCause;
  /** The way that each part of a sent payment took, once it has succeeded. */
  readonly routes?: readonly TakenRoute[];
}

async function pageOf<T>(store: Store, table: Table<T>, page: PageRequest): Promise<Page<T>> {
  const { items, ...rest } = await store.list(table.namespace, page);
  return { ...rest, items: items.map(({ key, value }) => readValue(table, key, value)) };
}

/** Reads the store itself, so that nothing shows before it is committed. */
export const historyApi = (store: Store): HistoryApi => ({
  async payment(id) {
    const bytes = await store.get(PAYMENTS.namespace, id);
    return bytes && readValue(PAYMENTS, id, bytes);
  },
  listPayments: (page) => pageOf(store, PAYMENTS, page),
  listForwards: (page) => pageOf(store, FORWARDS, page),
  async pendingPayments() {
    const paymentsIn = async <T extends { readonly payment: Payment }>(table: Table<T>) =>
      (await listAll(store, table.namespace)).map(({ key, value }) => readValue(table, key, value).payment);
    // In the order in which a payment passes through them, so that one that moves meanwhile is not missed.
    const found = [...(await paymentsIn(AWAITED_INVOICES)), ...(await paymentsIn(PENDING_PAYMENTS))];
    const latest = [...new Map(found.map((payment) => [payment.id, payment])).values()];
    return latest.filter(({ status }) => status === 'pending').sort((a, b) => a.createdAt - b.createdAt);
  },
});
