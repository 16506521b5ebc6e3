/**
 * Invoices that need no stored state: the payment secret carries the invoice's terms, and the payer brings it back.
 *
 *     secret   = nonce (16 bytes) || terms (16 bytes), encrypted under a key derived from the nonce
 *     preimage = HMAC(node key, label || nonce || terms)
 *
 * So the payment hash authenticates the terms: change one bit of the secret, and the preimage no longer matches.
 * Invoices outlive releases, so the labels and the layout of a method must never change.
 */
import { chacha20, hmacSha256, sha256 } from '../../crypto/index.ts';
import { type Msat, msat } from '../../values/amounts.ts';
import { concatBytes, equalBytes, fromHex, fromUtf8, toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { PaymentHash } from '../../values/ids.ts';
import { decode, encode, struct, u16, u48 } from '../../wire/codec.ts';
import { amountMsat } from '../../wire/fields.ts';

const KEY_LENGTH = 32;
const NONCE_LENGTH = 16;
const SECRET_LENGTH = 32;
/** Safe, because each key encrypts once. */
const ZERO_NONCE = new Uint8Array(12);

/** The only method so far. One for a caller's own hash would authenticate by making the nonce a MAC of hash and terms. */
const DERIVED_PREIMAGE = 0;
/** A minimum of zero leaves the amount to the payer. */
const termsCodec = struct({ method: u16, minAmount: amountMsat, expiresAt: u48 });

/** BOLT 4 lets a payer blur the amount by paying up to this many times it, and has us refuse more as a mistake. */
const MAX_OVERPAYMENT = 2n;

const derive = (nodeKey: Uint8Array, label: 'cipher' | 'preimage', ...data: Uint8Array[]): Uint8Array =>
  hmacSha256(nodeKey, concatBytes(fromUtf8(`leyden/inbound/${label}\0`), ...data));

/** Encrypts and decrypts alike. */
const cipher = (nodeKey: Uint8Array, nonce: Uint8Array, terms: Uint8Array): Uint8Array =>
  chacha20(derive(nodeKey, 'cipher', nonce), ZERO_NONCE, terms);

export interface InboundTerms {
  /** Leave out to let the payer choose. */
  readonly minAmount?: Msat;
  /** Milliseconds since the epoch. */
  readonly expiresAt: number;
}

export interface InboundPayment {
  readonly paymentHash: PaymentHash;
  readonly paymentSecret: Uint8Array;
  readonly preimage: Uint8Array;
}

/** The hash and secret for a new invoice. `entropy` is 16 or more fresh random bytes; less throws `invalidArgument`. */
export function createInboundPayment(nodeKey: Uint8Array, entropy: Uint8Array, terms: InboundTerms): InboundPayment {
  if (nodeKey.length !== KEY_LENGTH || entropy.length < NONCE_LENGTH) {
    throw new LeydenError('invalidArgument', 'An invoice needs a key of 32 bytes and at least 16 random bytes.');
  }
  const { minAmount = msat(0), expiresAt } = terms;
  const nonce = sha256(entropy).subarray(0, NONCE_LENGTH);
  const plain = encode(termsCodec, { method: DERIVED_PREIMAGE, minAmount, expiresAt });
  const preimage = derive(nodeKey, 'preimage', nonce, plain);
  return {
    paymentHash: toHex(sha256(preimage)) as PaymentHash,
    paymentSecret: concatBytes(nonce, cipher(nodeKey, nonce, plain)),
    preimage,
  };
}

export interface InboundAttempt {
  readonly paymentHash: PaymentHash;
  readonly paymentSecret: Uint8Array;
  /** The onion's `total_msat`, for all parts together. */
  readonly totalAmount: Msat;
  /** Milliseconds since the epoch. */
  readonly now: number;
}

export type InboundVerdict =
  | { readonly kind: 'accepted'; readonly preimage: Uint8Array }
  /** The reason is for us alone. The payer gets `incorrect_or_unknown_payment_details` for each, or it could probe. */
  | { readonly kind: 'refused'; readonly reason: 'unknown' | 'expired' | 'amountTooLow' | 'amountTooHigh' };

/** Whether a payment meets the terms of an invoice of ours. It cannot know if that invoice was paid before. */
export function verifyInboundPayment(nodeKey: Uint8Array, attempt: InboundAttempt): InboundVerdict {
  const { paymentHash, paymentSecret, totalAmount, now } = attempt;
  if (paymentSecret.length !== SECRET_LENGTH) return { kind: 'refused', reason: 'unknown' };
  const nonce = paymentSecret.subarray(0, NONCE_LENGTH);
  const plain = cipher(nodeKey, nonce, paymentSecret.subarray(NONCE_LENGTH));
  const preimage = derive(nodeKey, 'preimage', nonce, plain);
  if (!equalBytes(sha256(preimage), fromHex(paymentHash))) return { kind: 'refused', reason: 'unknown' };
  const { method, minAmount, expiresAt } = decode(termsCodec, plain);
  if (method !== DERIVED_PREIMAGE) return { kind: 'refused', reason: 'unknown' };
  if (now > expiresAt) return { kind: 'refused', reason: 'expired' };
  if (totalAmount < minAmount) return { kind: 'refused', reason: 'amountTooLow' };
  if (minAmount > 0n && totalAmount > MAX_OVERPAYMENT * minAmount) return { kind: 'refused', reason: 'amountTooHigh' };
  return { kind: 'accepted', preimage };
}
