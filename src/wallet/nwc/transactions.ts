/** Invoices and payments as NIP-47 tells of them, and which of them an app may see. */
import { inboundPaymentId } from '../../lightning/receiving/payment-id.ts';
import type { Payment } from '../../node/api.ts';
import { toHex } from '../../values/bytes.ts';
import type { PaymentHash, PaymentId } from '../../values/ids.ts';
import { allows } from '../access/grant.ts';
import type { AppInvoice } from './app-book.ts';
import type { AppContext } from './context.ts';
import { Refusal } from './refusal.ts';

/** Amounts are millisatoshis, and times are seconds since the epoch. */
export interface Transaction {
  readonly type: 'incoming' | 'outgoing';
  readonly state: 'pending' | 'settled' | 'expired' | 'failed';
  readonly invoice?: string;
  readonly description?: string;
  readonly description_hash?: string;
  readonly preimage?: string;
  readonly payment_hash?: string;
  readonly amount: number;
  readonly fees_paid: number;
  readonly created_at: number;
  readonly expires_at?: number;
  readonly settled_at?: number;
}

export interface Query {
  readonly from?: number;
  readonly until?: number;
  readonly limit?: number;
  readonly offset?: number;
  readonly unpaid?: boolean;
  readonly type?: Transaction['type'];
}

const DEFAULT_LIMIT = 20;
const MAX_LIMIT = 50;
/** The history can only be read from its newest end, and one request may not make us read all of a long one. */
const MAX_SCANNED = 10_000;
const SCAN_PAGE = 100;
/** Padded, encrypted and in base64, this still fits the 64 KiB that relays carry. */
const MAX_LIST_BYTES = 40_000;

export const seconds = (milliseconds: number): number => Math.floor(milliseconds / 1000);
const typeOf = ({ direction }: Payment): Transaction['type'] => (direction === 'sent' ? 'outgoing' : 'incoming');

export function unpaidTransaction(invoice: AppInvoice, now: number): Transaction {
  return {
    type: 'incoming',
    state: now > invoice.expiresAt ? 'expired' : 'pending',
    invoice: invoice.invoice,
    description: invoice.description,
    description_hash: invoice.descriptionHash && toHex(invoice.descriptionHash),
    payment_hash: invoice.paymentHash,
    amount: Number(invoice.amount),
    fees_paid: 0,
    created_at: seconds(invoice.createdAt),
    expires_at: seconds(invoice.expiresAt),
  };
}

/** The history keeps one time for a payment, when it was sent or arrived, so that is also when it settled. */
function paymentTransaction(payment: Payment, own: AppInvoice | undefined): Transaction {
  const isSettled = payment.status === 'succeeded';
  return {
    invoice: payment.invoice,
    description: payment.description,
    ...(own && unpaidTransaction(own, payment.createdAt)),
    type: typeOf(payment),
    state: payment.status === 'succeeded' ? 'settled' : payment.status,
    payment_hash: payment.paymentHash,
    preimage: isSettled ? payment.preimage && toHex(payment.preimage) : undefined,
    amount: Number(payment.amount),
    fees_paid: Number(payment.fee),
    created_at: seconds(payment.createdAt),
    settled_at: isSettled ? seconds(payment.createdAt) : undefined,
  };
}

/** `undefined` also for one that is not the app's own, unless it may list them all. */
export async function transactionOf(app: AppContext, id: PaymentId): Promise<Transaction | undefined> {
  const { wallet, book, connection, environment } = app;
  const [own, payment] = await Promise.all([book.invoice(id), wallet.activityItem(id)]);
  if (payment?.kind !== 'lightning') return own && unpaidTransaction(own, environment.clock.now());
  const maySee =
    own !== undefined ||
    allows(connection, 'list_transactions') ||
    (payment.paymentHash !== undefined && (await book.attempt(payment.paymentHash)) === id);
  return maySee ? paymentTransaction(payment, own) : undefined;
}

export async function lookUp(app: AppContext, paymentHash: PaymentHash): Promise<Transaction> {
  const sent = await app.book.attempt(paymentHash);
  const found =
    (await transactionOf(app, inboundPaymentId({ purpose: 'invoice', paymentHash }))) ??
    (sent && (await transactionOf(app, sent)));
  if (!found) throw new Refusal('NOT_FOUND', 'This connection has no such invoice or payment.');
  return found;
}

/** The first `count` payments that match, newest first. */
async function scan({ wallet }: AppContext, query: Query, count: number): Promise<Payment[]> {
  const { from = 0, until = Infinity, unpaid, type } = query;
  const found: Payment[] = [];
  let token: string | undefined;
  for (let scanned = 0; scanned < MAX_SCANNED; scanned += SCAN_PAGE) {
    const page = await wallet.node.listPayments({ limit: SCAN_PAGE, token });
    for (const payment of page.items) {
      if (found.length === count || seconds(payment.createdAt) < from) return found;
      const isWanted = (unpaid || payment.status === 'succeeded') && (type ?? typeOf(payment)) === typeOf(payment);
      if (isWanted && seconds(payment.createdAt) <= until) found.push(payment);
    }
    token = page.next;
    if (token === undefined || found.length === count) return found;
  }
  throw new Refusal('OTHER', `Only the latest ${MAX_SCANNED} payments can be searched. Give a later "from".`);
}

export async function listTransactions(app: AppContext, query: Query): Promise<Transaction[]> {
  const { from = 0, until = Infinity, offset = 0, unpaid, type } = query;
  const end = offset + Math.min(query.limit || DEFAULT_LIMIT, MAX_LIMIT);
  const payments = await scan(app, query, end);
  const listed = new Set(payments.map(({ id }) => id));
  const invoices = (unpaid && type !== 'outgoing' ? [...app.book.unpaid].reverse() : [])
    .map(([id, { createdAt }]) => ({ id, createdAt }))
    .filter(({ id, createdAt }) => !listed.has(id) && seconds(createdAt) >= from && seconds(createdAt) <= until);
  const page = [...invoices, ...payments].sort((a, b) => b.createdAt - a.createdAt).slice(offset, end);
  const transactions = await Promise.all(page.map(({ id }) => transactionOf(app, id)));
  return fitted(transactions.filter((each) => each !== undefined));
}

/** Leaves out optional text rather than transactions, because a short page reads as the last one. */
function fitted(whole: Transaction[]): Transaction[] {
  const fits = (list: Transaction[]) => new TextEncoder().encode(JSON.stringify(list)).length <= MAX_LIST_BYTES;
  if (fits(whole)) return whole;
  const shorter = whole.map((each) => ({ ...each, invoice: undefined }));
  return fits(shorter) ? shorter : shorter.map((each) => ({ ...each, description: undefined }));
}
