/**
 * Invoices that need no stored state: the payment secret carries the invoice's terms, and the payer brings it back.
 *
 *     secret   = nonce (16 bytes) || terms (16 bytes), encrypted under a key derived from the nonce
 *     preimage = HMAC(node key, label || nonce || terms)
 *
 * So the payment hash authenticates the terms: change one bit of the secret, and the preimage no longer matches.
 * A hold invoice has the caller's hash, which proves nothing, so there the nonce does that job:
 *
 *     nonce    = HMAC(node key, label || payment hash || terms), cut to 16 bytes
 *
 * Invoices outlive releases, so the labels and the layout of a method must never change.
 */
import { chacha20, hmacSha256, sha256 } from '../../crypto/index.ts';
import { type Msat, msat } from '../../values/amounts.ts';
import { concatBytes, equalBytes, fromHex, fromUtf8, toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { PaymentHash } from '../../values/ids.ts';
import { decode, encode, struct, u16, u32, u48 } from '../../wire/codec.ts';
import { amountMsat } from '../../wire/fields.ts';

const KEY_LENGTH = 32;
const NONCE_LENGTH = 16;
const SECRET_LENGTH = 32;
/** Safe, because each key encrypts only one text. */
const ZERO_NONCE = new Uint8Array(12);

const DERIVED_PREIMAGE = 0;
const CALLERS_HASH = 1;
/** A minimum of zero leaves the amount to the payer. */
const termsCodec = struct({ method: u16, minAmount: amountMsat, expiresAt: u48 });
const holdTermsCodec = struct({ method: u16, minAmount: amountMsat, expiresAtSecond: u32, holdBlocks: u16 });

/** BOLT 4 lets a payer blur the amount by paying up to this many times it, and has us refuse more as a mistake. */
const MAX_OVERPAYMENT = 2n;

const derive = (nodeKey: Uint8Array, label: 'cipher' | 'preimage' | 'hold', ...data: Uint8Array[]): Uint8Array =>
  hmacSha256(nodeKey, concatBytes(fromUtf8(`leyden/inbound/${label}\0`), ...data));

/** Encrypts and decrypts alike. */
const cipher = (nodeKey: Uint8Array, nonce: Uint8Array, terms: Uint8Array): Uint8Array =>
  chacha20(derive(nodeKey, 'cipher', nonce), ZERO_NONCE, terms);

const holdNonce = (nodeKey: Uint8Array, paymentHash: PaymentHash, terms: Uint8Array): Uint8Array =>
  derive(nodeKey, 'hold', fromHex(paymentHash), terms).subarray(0, NONCE_LENGTH);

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

export interface HoldTerms extends InboundTerms {
  /** The least number of blocks that a payment must leave us to decide in. */
  readonly holdBlocks: number;
}

/** The secret for an invoice whose preimage we do not know. Its expiry is rounded down to a whole second. */
export function createHoldSecret(nodeKey: Uint8Array, paymentHash: PaymentHash, terms: HoldTerms): Uint8Array {
  const { minAmount = msat(0), expiresAt, holdBlocks } = terms;
  const expiresAtSecond = Math.floor(expiresAt / 1000);
  const plain = encode(holdTermsCodec, { method: CALLERS_HASH, minAmount, expiresAtSecond, holdBlocks });
  const nonce = holdNonce(nodeKey, paymentHash, plain);
  return concatBytes(nonce, cipher(nodeKey, nonce, plain));
}

export interface InboundAttempt {
  readonly paymentHash: PaymentHash;
  readonly paymentSecret: Uint8Array;
  /** The onion's `total_msat`, for all parts together. */
  readonly totalAmount: Msat;
  /** Milliseconds since the epoch. */
  readonly now: number;
}

type Match =
  { readonly kind: 'accepted'; readonly preimage: Uint8Array } | { readonly kind: 'held'; readonly holdBlocks: number };

export type InboundVerdict =
  | Match
  /** The reason is for us alone. The payer gets `incorrect_or_unknown_payment_details` for each, or it could probe. */
  | { readonly kind: 'refused'; readonly reason: 'unknown' | 'expired' | 'amountTooLow' | 'amountTooHigh' };

/** The terms in a secret, if we made it for this hash. */
function openSecret(
  nodeKey: Uint8Array,
  { paymentHash, paymentSecret }: InboundAttempt,
): (Required<InboundTerms> & { readonly match: Match }) | undefined {
  if (paymentSecret.length !== SECRET_LENGTH) return undefined;
  const nonce = paymentSecret.subarray(0, NONCE_LENGTH);
  const plain = cipher(nodeKey, nonce, paymentSecret.subarray(NONCE_LENGTH));
  const terms = decode(termsCodec, plain);
  if (terms.method === CALLERS_HASH) {
    if (!equalBytes(nonce, holdNonce(nodeKey, paymentHash, plain))) return undefined;
    const { minAmount, expiresAtSecond, holdBlocks } = decode(holdTermsCodec, plain);
    return { minAmount, expiresAt: expiresAtSecond * 1000, match: { kind: 'held', holdBlocks } };
  }
  const preimage = derive(nodeKey, 'preimage', nonce, plain);
  const isOurs = equalBytes(sha256(preimage), fromHex(paymentHash)) && terms.method === DERIVED_PREIMAGE;
  return isOurs ? { ...terms, match: { kind: 'accepted', preimage } } : undefined;
}

/** Whether a payment meets the terms of an invoice of ours. It cannot know if that invoice was paid before. */
export function verifyInboundPayment(nodeKey: Uint8Array, attempt: InboundAttempt): InboundVerdict {
  const terms = openSecret(nodeKey, attempt);
  if (!terms) return { kind: 'refused', reason: 'unknown' };
  const { minAmount, expiresAt, match } = terms;
  const { totalAmount, now } = attempt;
  if (now > expiresAt) return { kind: 'refused', reason: 'expired' };
  if (totalAmount < minAmount) return { kind: 'refused', reason: 'amountTooLow' };
  if (minAmount > 0n && totalAmount > MAX_OVERPAYMENT * minAmount) return { kind: 'refused', reason: 'amountTooHigh' };
  return match;
}
