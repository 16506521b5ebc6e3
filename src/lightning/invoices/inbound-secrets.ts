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
 * The invoice for a just-in-time channel also has the agreed fee among its terms, and its nonce names who may take that:
 *
 *     nonce    = salt (12 bytes) || HMAC(node key, label || salt || provider's node id), cut to 4 bytes
 *
 * Invoices outlive releases, so the labels and the layout of a method must never change.
 */

import { chacha20, hmacSha256, sha256 } from '../../crypto/index.ts';
import { greatest, type Msat, msat } from '../../values/amounts.ts';
import { concatBytes, equalBytes, fromHex, fromUtf8, toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { NodeId, PaymentHash } from '../../values/ids.ts';
import { merged } from '../../values/merged.ts';
import { decode, encode, struct, u16, u32, u48 } from '../../wire/codec.ts';
import { amountMsat } from '../../wire/fields.ts';
import { MAX_OVERPAYMENT } from './invoice.ts';

const KEY_LENGTH = 32;
const NONCE_LENGTH = 16;
const SECRET_LENGTH = 32;
/** Safe, because each key encrypts only one text. */
const ZERO_NONCE = new Uint8Array(12);

const DERIVED_PREIMAGE = 0;
const CALLERS_HASH = 1;
const JIT_FIXED_AMOUNT = 2;
const JIT_OPEN_AMOUNT = 3;
const SALT_LENGTH = 12;
/** A minimum of zero leaves the amount to the payer. */
const termsCodec = struct({ method: u16, minAmount: amountMsat, expiresAt: u48 });
const holdTermsCodec = struct({ method: u16, minAmount: amountMsat, expiresAtSecond: u32, holdBlocks: u16 });
/** `size` is the amount, which leaves the fee nothing to depend on; or, if the amount is open, the fee's proportion. */
const jitTermsCodec = struct({ method: u16, size: u48, minFee: u32, expiresAtSecond: u32 });

const derive = (
  nodeKey: Uint8Array,
  label: 'cipher' | 'preimage' | 'hold' | 'provider',
  ...data: Uint8Array[]
): Uint8Array => hmacSha256(nodeKey, concatBytes(fromUtf8(`leyden/inbound/${label}\0`), ...data));

/** Encrypts and decrypts alike. */
const cipher = (nodeKey: Uint8Array, nonce: Uint8Array, terms: Uint8Array): Uint8Array =>
  chacha20(derive(nodeKey, 'cipher', nonce), ZERO_NONCE, terms);

const holdNonce = (nodeKey: Uint8Array, paymentHash: PaymentHash, terms: Uint8Array): Uint8Array =>
  derive(nodeKey, 'hold', fromHex(paymentHash), terms).subarray(0, NONCE_LENGTH);

const jitNonce = (nodeKey: Uint8Array, salt: Uint8Array, provider: NodeId): Uint8Array =>
  concatBytes(salt, derive(nodeKey, 'provider', salt, fromHex(provider))).subarray(0, NONCE_LENGTH);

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
  return seal(nodeKey, nonce, encode(termsCodec, { method: DERIVED_PREIMAGE, minAmount, expiresAt }));
}

function seal(nodeKey: Uint8Array, nonce: Uint8Array, plain: Uint8Array): InboundPayment {
  const preimage = derive(nodeKey, 'preimage', nonce, plain);
  return {
    paymentHash: toHex(sha256(preimage)) as PaymentHash,
    paymentSecret: concatBytes(nonce, cipher(nodeKey, nonce, plain)),
    preimage,
  };
}

/** What one peer may keep of a payment for opening a channel: the proportion, rounded up, and at least `minFee`. */
export interface AgreedFee {
  readonly provider: NodeId;
  readonly minFee: Msat;
  /** In millionths. */
  readonly proportional: number;
}

const feeOn = (amount: Msat, minFee: bigint, proportional: number): Msat =>
  greatest(msat(minFee), msat((amount * BigInt(proportional) + 999_999n) / 1_000_000n));

/**
 * As `createInboundPayment`, for a payment from which `fee` may be deducted. The expiry is rounded down to a whole
 * second. Throws `invalidAmount` for over 2,814 bitcoin, or a fee of over 0.042.
 */
export function createJitPayment(
  nodeKey: Uint8Array,
  entropy: Uint8Array,
  { minAmount, expiresAt }: InboundTerms,
  { provider, minFee, proportional }: AgreedFee,
): InboundPayment {
  const [method, size, fee] = minAmount
    ? [JIT_FIXED_AMOUNT, Number(minAmount), feeOn(minAmount, minFee, proportional)]
    : [JIT_OPEN_AMOUNT, proportional, minFee];
  if (size >= 2 ** 48 || fee >= 2 ** 32) {
    throw new LeydenError('invalidAmount', 'That amount, or its fee, is too large for a just-in-time channel.');
  }
  const plain = encode(jitTermsCodec, {
    method,
    size,
    minFee: Number(fee),
    expiresAtSecond: Math.floor(expiresAt / 1000),
  });
  return seal(nodeKey, jitNonce(nodeKey, sha256(entropy).subarray(0, SALT_LENGTH), provider), plain);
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
  /** The peer that offers the HTLC. */
  readonly from?: NodeId;
}

type Match =
  /** `allowedFee` is what this peer may keep of all parts together. */
  | { readonly kind: 'accepted'; readonly preimage: Uint8Array; readonly allowedFee?: Msat }
  | { readonly kind: 'held'; readonly holdBlocks: number };

export type InboundVerdict =
  | Match
  /** The reason is for us alone. The payer gets `incorrect_or_unknown_payment_details` for each, or it could probe. */
  | { readonly kind: 'refused'; readonly reason: 'unknown' | 'expired' | 'amountTooLow' | 'amountTooHigh' };

/** The terms in a secret, if we made it for this hash. */
function openSecret(
  nodeKey: Uint8Array,
  { paymentHash, paymentSecret, totalAmount, from }: InboundAttempt,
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
  if (!equalBytes(sha256(preimage), fromHex(paymentHash))) return undefined;
  if (terms.method === DERIVED_PREIMAGE) return merged(terms, { match: { kind: 'accepted', preimage } });
  if (terms.method !== JIT_FIXED_AMOUNT && terms.method !== JIT_OPEN_AMOUNT) return undefined;

  const { size, minFee, expiresAtSecond } = decode(jitTermsCodec, plain);
  const isFixed = terms.method === JIT_FIXED_AMOUNT;
  const isProvider = from !== undefined && equalBytes(nonce, jitNonce(nodeKey, nonce.subarray(0, SALT_LENGTH), from));
  const allowedFee = feeOn(totalAmount, BigInt(minFee), isFixed ? 0 : size);
  return {
    minAmount: msat(isFixed ? size : 0),
    expiresAt: expiresAtSecond * 1000,
    match: { kind: 'accepted', preimage, ...(isProvider && { allowedFee }) },
  };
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
