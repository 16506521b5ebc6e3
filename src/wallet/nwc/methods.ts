/** NIP-47's commands, and `get_budget`, which most apps know although the NIP lacks it. */
import * as v from 'valibot';
import { paymentHashOf } from '../../lightning/forwarding/preimage.ts';
import { decodeInvoice } from '../../lightning/invoices/decode.ts';
import { checkInvoice } from '../../lightning/invoices/invoice.ts';
import { KEYSEND_TYPE } from '../../lightning/payments/order.ts';
import type { Payment } from '../../node/api.ts';
import { msat } from '../../values/amounts.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { present } from '../../values/errors.ts';
import type { NodeId, PaymentHash } from '../../values/ids.ts';
import type { AppMethod } from './api.ts';
import type { Connection } from './connection.ts';
import type { AppContext } from './context.ts';
import { NOTIFICATIONS } from './envelope.ts';
import type { AppPayment } from './payer.ts';
import { Refusal } from './refusal.ts';
import { listTransactions, lookUp, seconds, unpaidTransaction } from './transactions.ts';

export interface Call extends AppContext {
  pay(payment: Omit<AppPayment, 'paymentId' | 'checkStillWanted'>): Promise<Payment>;
}

export interface Method {
  /** What it does beyond reading. Such a request is noted in storage before it is carried out. */
  readonly effect?: 'invoice' | 'payment';
  run(params: unknown, call: Call): object | Promise<object>;
}

/** More than an onion holds. */
const MAX_RECORDS = 64;
const MAX_DESCRIPTION_LENGTH = 639;

const whole = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const amount = v.pipe(
  whole,
  v.minValue(1),
  v.transform((given) => msat(given)),
);
const hex = (pattern: RegExp) => v.pipe(v.string(), v.toLowerCase(), v.regex(pattern));
const hash = hex(/^[0-9a-f]{64}$/);
const invoice = v.pipe(
  v.string(),
  v.trim(),
  v.transform((text) => text.replace(/^lightning:/i, '')),
);

/** Apps write `null` or an empty string for what they leave out. */
const given = (params: unknown): object =>
  Object.fromEntries(Object.entries(params ?? {}).filter(([, value]) => value !== null && value !== ''));

function method<const Entries extends v.ObjectEntries>(
  entries: Entries,
  run: (params: v.InferOutput<v.ObjectSchema<Entries, undefined>>, call: Call) => object | Promise<object>,
  effect?: Method['effect'],
): Method {
  const schema = v.object(entries);
  return {
    effect,
    run(params, call) {
      const parsed = v.safeParse(schema, given(params));
      if (parsed.success) return run(parsed.output, call);
      throw new Refusal('OTHER', `The parameter "${v.getDotPath(parsed.issues[0])}" is missing or not as in NIP-47.`);
    },
  };
}

async function receiptOf(paying: Promise<Payment>): Promise<object> {
  const { preimage, fee } = await paying;
  return { preimage: toHex(present(preimage, 'the preimage of a payment')), fees_paid: Number(fee) };
}

const ALWAYS_ALLOWED = ['get_info', 'get_budget'] as const;

export const methodsOf = ({ permissions }: Connection): string[] => [...ALWAYS_ALLOWED, ...permissions];

const table: Record<AppMethod | (typeof ALWAYS_ALLOWED)[number], Method> = {
  get_info: method({}, (_, { wallet, connection }) => ({
    alias: 'Leyden',
    pubkey: wallet.node.nodeId,
    network: wallet.network.startsWith('testnet') ? 'testnet' : wallet.network,
    block_height: wallet.node.status().height,
    methods: methodsOf(connection),
    notifications: NOTIFICATIONS,
  })),

  get_budget: method({}, (_, { spending, connection }) => {
    if (!connection.budget) return {};
    const { spent, inFlight, renewsAt } = spending.usage(connection);
    return {
      used_budget: Number(spent + inFlight),
      total_budget: Number(connection.budget.amount),
      renews_at: renewsAt && seconds(renewsAt),
      renewal_period: connection.budget.renewal,
    };
  }),

  get_balance: method({}, (_, { wallet }) => ({ balance: Number(wallet.balances().lightning) })),

  make_invoice: method(
    {
      amount,
      description: v.optional(v.string()),
      description_hash: v.optional(v.pipe(hash, v.transform(fromHex))),
      expiry: v.optional(whole),
    },
    async ({ amount, description = '', description_hash: descriptionHash, expiry }, { wallet, book, environment }) => {
      const request = { amount, description, descriptionHash, expirySeconds: expiry || undefined };
      const { paymentId, ...created } = wallet.node.createInvoice(request);
      const createdAt = environment.clock.now();
      const kept = description.slice(0, MAX_DESCRIPTION_LENGTH);
      const made = { ...created, amount, createdAt, description: kept, descriptionHash };
      await book.addInvoice(paymentId, made, createdAt);
      return unpaidTransaction(made, createdAt);
    },
    'invoice',
  ),

  lookup_invoice: method({ payment_hash: v.optional(hash), invoice: v.optional(invoice) }, async (params, call) => {
    const decoded = params.invoice === undefined ? undefined : decodeInvoice(params.invoice);
    const paymentHash = decoded?.paymentHash ?? (params.payment_hash as PaymentHash | undefined);
    if (!paymentHash) throw new Refusal('OTHER', 'Give a "payment_hash" or an "invoice".');
    const found = await lookUp(call, paymentHash);
    return { ...found, invoice: found.invoice ?? decoded?.text };
  }),

  list_transactions: method(
    {
      from: v.optional(whole),
      until: v.optional(whole),
      limit: v.optional(whole),
      offset: v.optional(whole),
      unpaid: v.optional(v.boolean()),
      type: v.optional(v.picklist(['incoming', 'outgoing'])),
    },
    async (query, call) => ({ transactions: await listTransactions(call, query) }),
  ),

  pay_invoice: method(
    { invoice, amount: v.optional(amount) },
    (params, { wallet, environment, pay }) => {
      const decoded = decodeInvoice(params.invoice);
      checkInvoice(decoded, wallet.network, environment.clock.now());
      const { text: target, paymentHash } = decoded;
      const amount = params.amount ?? decoded.amount;
      if (amount === undefined) throw new Refusal('OTHER', 'This invoice names no amount. Give an "amount".');
      const send: AppPayment['send'] = (options) => wallet.node.payInvoice(target, { ...options, amount });
      return receiptOf(pay({ target, paymentHash, amount, send }));
    },
    'payment',
  ),

  pay_keysend: method(
    {
      amount,
      pubkey: hex(/^0[23][0-9a-f]{64}$/),
      preimage: v.optional(v.pipe(hash, v.transform(fromHex))),
      tlv_records: v.optional(
        v.pipe(v.array(v.object({ type: whole, value: hex(/^(?:[0-9a-f]{2})*$/) })), v.maxLength(MAX_RECORDS)),
      ),
    },
    ({ amount, pubkey, tlv_records = [], ...params }, { wallet, environment, pay }) => {
      const preimage = params.preimage ?? environment.entropy(32);
      const target = { payee: pubkey as NodeId, amount, paymentHash: paymentHashOf(preimage) };
      const customRecords = [
        ...tlv_records.map(({ type, value }) => ({ type: BigInt(type), value: fromHex(value) })),
        { type: KEYSEND_TYPE, value: preimage },
      ];
      const send: AppPayment['send'] = (options) => wallet.node.payHash(target, { ...options, customRecords });
      return receiptOf(pay({ target, paymentHash: target.paymentHash, amount, send }));
    },
    'payment',
  ),
};

export const METHODS: ReadonlyMap<string, Method> = new Map(Object.entries(table));
