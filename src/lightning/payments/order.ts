/** What a caller asks to have paid, checked and with the defaults filled in. */

import { MAX_MONEY, type Msat, msat, toMsat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { NodeId, PaymentHash } from '../../values/ids.ts';
import { merged } from '../../values/merged.ts';
import { supports } from '../../wire/features.ts';
import type { TlvRecord } from '../../wire/tlv.ts';
import type { BlindedPaymentPath } from '../blinding/path.ts';
import { MAX_CLTV_DISTANCE } from '../deadlines.ts';
import { paymentHashOf } from '../forwarding/preimage.ts';
import { type Invoice, MAX_OVERPAYMENT } from '../invoices/invoice.ts';
import { onionLayers, type RecipientFields } from '../onion/payment-onion.ts';
import type { KnownRoute } from '../routing/find-route.ts';
import type { RouteHint } from '../routing/hints.ts';
import { checkBytes32, checkCount, checkHexId, checkNodeId } from './arguments.ts';

/** Someone to pay without an invoice. */
export interface Recipient {
  readonly payee: NodeId;
  readonly amount: Msat;
  /** 32 bytes that the recipient gave us. */
  readonly paymentSecret?: Uint8Array;
  readonly metadata?: Uint8Array;
  /** The blocks that the recipient wants for claiming the payment. 144 by default. */
  readonly minFinalCltvExpiryDelta?: number;
  readonly routeHints?: readonly RouteHint[];
}

export interface RouteOptions {
  /** Over all parts and retries. 1% of the amount plus 50 sat by default. */
  readonly maxFee?: Msat;
  /**
   * How many HTLCs may be out at once. By default 16 for an invoice that allows several, and otherwise 1.
   * Without an invoice, more than 1 is the caller's word that the recipient can collect them.
   */
  readonly maxParts?: number;
  /** Records for the recipient, with types from 65536 up. It refuses an even type that it does not know. */
  readonly customRecords?: readonly TlvRecord[];
  /** Channels that neither the graph nor the invoice mentions, each list ending at the node named by `to`. */
  readonly knownRoutes?: readonly KnownRoute[];
}

export interface Order {
  readonly payee: NodeId;
  readonly amount: Msat;
  readonly paymentHash: PaymentHash;
  /** The same for every part. */
  readonly recipient: RecipientFields;
  readonly minFinalCltvExpiryDelta: number;
  readonly hints: readonly RouteHint[];
  readonly knownRoutes: readonly KnownRoute[];
  readonly maxFee: Msat;
  readonly maxParts: number;
  readonly invoice?: Invoice;
  /** Then these are the only ways to the recipient, and `payee` only signed for them. */
  readonly blinded?: BlindedInvoice;
}

/** What it takes to pay a BOLT 12 invoice. */
export interface BlindedInvoice {
  readonly payee: NodeId;
  readonly amount: Msat;
  readonly paymentHash: PaymentHash;
  readonly paths: readonly BlindedPaymentPath[];
  /** `required` means by more than one of the paths. */
  readonly parts: 'forbidden' | 'optional' | 'required';
  /** Milliseconds since the epoch. */
  readonly expiresAt: number;
}

/** bLIP 3: the record in which the payer hands over the preimage. */
export const KEYSEND_TYPE = 5482373484n;
const DEFAULT_PARTS = 16;
const MAX_PARTS = 64;
/** Without an invoice the recipient cannot say what it needs. A day is more than any implementation asks. */
const DEFAULT_FINAL_CLTV_DELTA = 144;
/** No height is longer than this once encoded. */
const LONGEST_EXPIRY = 0xffffffff;

/** 1% and 50 sat. */
export const defaultMaxFee = (amount: Msat): Msat => msat(amount / 100n + 50_000n);

function checkAmount(what: string, amount: Msat, least: bigint): void {
  if (typeof amount === 'bigint' && amount >= least && amount <= toMsat(MAX_MONEY)) return;
  throw new LeydenError('invalidAmount', `The ${what} must be at least ${least} msat, and at most 21 million bitcoin.`);
}

/** The fee limit for `amount`. Throws `invalidAmount` if either is out of range. */
export function feeLimitFor(amount: Msat, given: Msat | undefined): Msat {
  checkAmount('amount', amount, 1n);
  const maxFee = given ?? defaultMaxFee(amount);
  checkAmount('fee limit', maxFee, 0n);
  return maxFee;
}

/** The most that the recipient's layer of an onion takes. Throws `onionTooLarge` if it does not fit even by itself. */
export function finalPayloadBytes({ payee, amount, recipient }: Order): number {
  const direct = { forwards: [], payee: { nodeId: payee, amount, cltvExpiry: LONGEST_EXPIRY } };
  return onionLayers(direct, recipient).reduce((sum, { payload }) => sum + payload.length, 0);
}

/** For a hash that the recipient chose. Only a payment with a secret can have several parts. */
export function orderForHash(to: Recipient, paymentHash: PaymentHash, options: RouteOptions): Order {
  const { payee, amount, paymentSecret, metadata, minFinalCltvExpiryDelta = DEFAULT_FINAL_CLTV_DELTA } = to;
  const maxFee = feeLimitFor(amount, options.maxFee);
  const { maxParts = 1, customRecords, knownRoutes = [] } = options;
  checkCount('maxParts', maxParts, MAX_PARTS);
  checkNodeId(payee);
  checkHexId('payment hash', paymentHash);
  if (paymentSecret !== undefined) checkBytes32('payment secret', paymentSecret);
  if (to.minFinalCltvExpiryDelta !== undefined)
    checkCount('minFinalCltvExpiryDelta', minFinalCltvExpiryDelta, MAX_CLTV_DISTANCE);
  const paymentData = paymentSecret && { paymentSecret, totalAmount: amount };
  return {
    payee,
    amount,
    paymentHash,
    recipient: { paymentData, metadata, customRecords },
    minFinalCltvExpiryDelta,
    hints: to.routeHints ?? [],
    knownRoutes,
    maxFee,
    maxParts: paymentData ? maxParts : 1,
  };
}

/** `given` is needed if the invoice names no amount. */
export function orderForInvoice(invoice: Invoice, given: Msat | undefined, options: RouteOptions): Order {
  const { payee, paymentHash, paymentSecret, metadata, routeHints, minFinalCltvExpiryDelta } = invoice;
  const amount = given ?? invoice.amount;
  if (amount === undefined)
    throw new LeydenError('invalidAmount', 'This invoice names no amount. Say how much to pay.');
  checkAmount('amount', amount, invoice.amount ?? 1n);
  if (invoice.amount !== undefined && amount > MAX_OVERPAYMENT * invoice.amount) {
    throw new LeydenError('invalidAmount', `This invoice is for ${invoice.amount} msat. Pay at most twice that.`);
  }
  const maxParts = supports(invoice.features, 'basicMpp') ? (options.maxParts ?? DEFAULT_PARTS) : 1;
  const to = { payee, amount, paymentSecret, metadata, routeHints };
  const order = orderForHash(to, paymentHash, { ...options, maxParts });
  const recipient = merged(order.recipient, { upgradeAccountability: invoice.accountable });
  return merged(order, { recipient, minFinalCltvExpiryDelta, invoice });
}

/** The blocks that the recipient wants are part of each path's own delta. */
export function orderForBlinded(blinded: BlindedInvoice, maxFee: Msat | undefined): Order {
  const { payee, amount, paymentHash, parts } = blinded;
  const order = orderForHash({ payee, amount }, paymentHash, { maxFee });
  return { ...order, minFinalCltvExpiryDelta: 0, maxParts: parts === 'forbidden' ? 1 : DEFAULT_PARTS, blinded };
}

/**
 * bLIP 3. `entropy` is 64 fresh random bytes: the preimage, and a secret to tie several parts together. A payment in
 * one part goes without that secret, because some recipients refuse a keysend that has one.
 */
export function orderForKeysend(to: Recipient, entropy: Uint8Array, options: RouteOptions): Order {
  const preimage = entropy.slice(0, 32);
  const paymentSecret = to.paymentSecret ?? ((options.maxParts ?? 1) > 1 ? entropy.slice(32) : undefined);
  const customRecords = [...(options.customRecords ?? []), { type: KEYSEND_TYPE, value: preimage }];
  return orderForHash({ ...to, paymentSecret }, paymentHashOf(preimage), { ...options, customRecords });
}
