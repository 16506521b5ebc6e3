/** BOLT 4, "Basic Multi-Part Payments": the HTLCs of one payment to us, which are claimed together or not at all. */

import { type Msat, msat, total } from '../../values/amounts.ts';
import { equalBytes } from '../../values/bytes.ts';
import type { PaymentHash } from '../../values/ids.ts';
import { merged } from '../../values/merged.ts';
import type { TlvRecord } from '../../wire/tlv.ts';
import { FAIL_BACK_BUFFER } from '../deadlines.ts';
import { unknownPayment } from '../forwarding/checks.ts';
import type { IncomingHtlc } from '../forwarding/htlc-source.ts';
import type { Failure } from '../onion/failures.ts';
import type { InvoiceContext } from './path-id.ts';

/** The least that BOLT 4 advises, and well within the 90 seconds that an accountable invoice promises. */
export const MPP_TIMEOUT_MS = 60_000;

/** Several times what payers use, and a small share of a channel's slots. */
export const MAX_PARTS = 64;

/** For each purpose apart, so that keysends, which anyone can start, cannot crowd out our invoices. */
export const MAX_INCOMPLETE_SETS = 100;

/** What every part of a payment repeats. */
export interface SetTerms {
  readonly paymentHash: PaymentHash;
  readonly purpose: 'invoice' | 'hold' | 'keysend';
  /** The onion's `total_msat`. */
  readonly totalAmount: Msat;
  /** Absent only from a keysend in one part. */
  readonly paymentSecret?: Uint8Array;
  readonly metadata?: Uint8Array;
  readonly customRecords?: readonly TlvRecord[];
  /** From a blinded path, where it is bound to the secret, so parts cannot differ on it. */
  readonly context?: InvoiceContext;
}

export interface Part {
  readonly htlc: IncomingHtlc;
  /** What the payer meant it to deliver. The last node on the way could make the HTLC itself larger, or by agreement smaller. */
  readonly amount: Msat;
}

/** A part that has passed every check that it can be put to alone. */
export interface Arrival extends Part {
  readonly terms: SetTerms;
  /** Absent for a hold invoice. Each part brings it anew, so no set needs to keep it. */
  readonly preimage?: Uint8Array;
  /** For a part that was skimmed: the most that may be missing from all parts together. */
  readonly allowedFee?: Msat;
}

/** Waits for more parts; or, if it is complete, for the user's decision on a hold invoice. */
export interface HtlcSet extends SetTerms {
  readonly parts: readonly Part[];
  /** When the first part came, in milliseconds since the epoch. */
  readonly startedAt: number;
  /** The preimage, if it has left for some parts and perhaps not for all. Claiming is then all that is left. */
  readonly revealed?: Uint8Array;
}

export interface SetContext {
  readonly height: number;
  /** Milliseconds since the epoch. */
  readonly now: number;
  /** Whether the HTLC's channel is open, and still waits for our answer. */
  isPending(htlc: IncomingHtlc): boolean;
  incompleteSets(purpose: SetTerms['purpose']): number;
}

export type SetEffect =
  | { readonly kind: 'refuse'; readonly htlc: IncomingHtlc; readonly failure: Failure }
  /** Every part is to be claimed, in this turn. */
  | { readonly kind: 'claim'; readonly set: HtlcSet; readonly preimage: Uint8Array }
  /** The payment of a hold invoice is whole. */
  | { readonly kind: 'held'; readonly set: HtlcSet }
  /** A payment that was `held` has been refused, and `reason` says why in a sentence. */
  | { readonly kind: 'returned'; readonly set: HtlcSet; readonly reason: string };

export interface SetStep {
  /** Absent once nothing waits any more. */
  readonly state?: HtlcSet;
  readonly effects: readonly SetEffect[];
}

/** The failures that BOLT 4 lets a payee choose from. */
export const PAYEE_FAILURES = [
  'incorrectOrUnknownPaymentDetails',
  'temporaryNodeFailure',
  'permanentNodeFailure',
  'requiredNodeFeatureMissing',
] as const;
export type PayeeFailure = (typeof PAYEE_FAILURES)[number];

export const isComplete = ({ parts, totalAmount }: HtlcSet): boolean => total(parts) >= totalAmount;

/** What claiming the set adds to our balance. */
export const amountOf = ({ parts }: HtlcSet): Msat => total(parts.map(({ htlc }) => htlc));

/** What the last node kept of the parts, as its fee for a new channel. */
export const deductedFrom = ({ parts }: HtlcSet): Msat =>
  msat(parts.reduce((sum, { amount, htlc }) => (amount > htlc.amount ? sum + amount - htlc.amount : sum), 0n));

/** The first height at which the set can no longer be claimed, and is failed. */
export const claimDeadline = ({ parts }: HtlcSet): number =>
  Math.min(...parts.map(({ htlc }) => htlc.cltvExpiry)) - FAIL_BACK_BUFFER;

/** How much longer an incomplete set may wait. A clock that has stepped back does not lengthen that. */
export const timeLeft = ({ startedAt }: HtlcSet, now: number): number =>
  Math.max(0, MPP_TIMEOUT_MS - Math.max(0, now - startedAt));

const refuse = (htlc: IncomingHtlc, kind: PayeeFailure | 'mppTimeout', height: number): SetEffect => ({
  kind: 'refuse',
  htlc,
  failure: kind === 'incorrectOrUnknownPaymentDetails' ? unknownPayment(htlc, height) : { kind },
});

const refuseAll = ({ parts }: HtlcSet, kind: PayeeFailure | 'mppTimeout', height: number): SetStep => ({
  effects: parts.map(({ htlc }) => refuse(htlc, kind, height)),
});

const giveBack = (set: HtlcSet, kind: PayeeFailure, height: number, reason: string): SetStep => ({
  effects: [...refuseAll(set, kind, height).effects, { kind: 'returned', set, reason }],
});

const claim = (set: HtlcSet, preimage: Uint8Array): SetStep => ({ effects: [{ kind: 'claim', set, preimage }] });

/** Why not every part can be claimed safely. The preimage would let the nodes on the way take those that we cannot. */
function obstacle(set: HtlcSet, { height, isPending }: SetContext): string | undefined {
  if (!set.parts.every(({ htlc }) => isPending(htlc))) return 'A channel that carried the payment has closed.';
  const deadline = claimDeadline(set);
  return height >= deadline ? `The payment was not claimed before block ${deadline}.` : undefined;
}

const sameBytes = (a?: Uint8Array, b?: Uint8Array): boolean => (a && b ? equalBytes(a, b) : a === b);

const hasRecord = ({ customRecords = [] }: SetTerms, { type, value }: TlvRecord): boolean =>
  customRecords.some((other) => other.type === type && equalBytes(other.value, value));

const evenRecordsAreIn = (terms: SetTerms, { customRecords = [] }: SetTerms): boolean =>
  customRecords.every((record) => record.type % 2n === 1n || hasRecord(terms, record));

const agree = (a: SetTerms, b: SetTerms): boolean =>
  a.totalAmount === b.totalAmount &&
  sameBytes(a.metadata, b.metadata) &&
  evenRecordsAreIn(a, b) &&
  evenRecordsAreIn(b, a);

/** An odd record may be ignored, so one that the parts differ on is dropped. */
function withPart({ customRecords = [], ...set }: HtlcSet, { htlc, amount, terms }: Arrival): HtlcSet {
  const shared = customRecords.filter((record) => hasRecord(terms, record));
  return { ...set, ...(shared.length > 0 && { customRecords: shared }), parts: [...set.parts, { htlc, amount }] };
}

/** `before` is the set that waits under the same payment hash. The caller has checked that this is not paid yet. */
export function addPart(before: HtlcSet | undefined, arrival: Arrival, context: SetContext): SetStep {
  const { htlc, terms, preimage, allowedFee } = arrival;
  const { height, now } = context;
  // A part with another secret may be someone else's, and must not be able to spoil the set.
  const isOutsider =
    before && (before.purpose !== terms.purpose || !sameBytes(before.paymentSecret, terms.paymentSecret));
  if (before && (isOutsider || isComplete(before))) {
    return { state: before, effects: [refuse(htlc, 'incorrectOrUnknownPaymentDetails', height)] };
  }

  const set = withPart(before ?? merged(terms, { parts: [], startedAt: now }), arrival);
  const isOvercharged = allowedFee !== undefined && deductedFrom(set) > allowedFee;
  if ((before && !agree(before, terms)) || isOvercharged || obstacle(set, context)) {
    return refuseAll(set, 'incorrectOrUnknownPaymentDetails', height);
  }
  if (isComplete(set)) return preimage ? claim(set, preimage) : { state: set, effects: [{ kind: 'held', set }] };
  const isTooMuch = before ? set.parts.length >= MAX_PARTS : context.incompleteSets(set.purpose) >= MAX_INCOMPLETE_SETS;
  return isTooMuch ? refuseAll(set, 'temporaryNodeFailure', height) : { state: set, effects: [] };
}

/** `timeLeft` has passed. A held payment waits for blocks instead. */
export const timeOut = (set: HtlcSet, { height }: SetContext): SetStep =>
  isComplete(set) ? { state: set, effects: [] } : refuseAll(set, 'mppTimeout', height);

/** Fails a set that can no longer be claimed whole, well before any of its HTLCs could close a channel. */
export function review(set: HtlcSet, context: SetContext): SetStep {
  if (set.revealed) return claim(set, set.revealed);
  const reason = obstacle(set, context);
  if (!reason) return { state: set, effects: [] };
  return isComplete(set)
    ? giveBack(set, 'incorrectOrUnknownPaymentDetails', context.height, reason)
    : timeOut(set, context);
}

/** The user has the preimage of a held payment. If that comes too late, it stays secret and the payment goes back. */
export function claimHeld(set: HtlcSet, preimage: Uint8Array, context: SetContext): SetStep {
  const reviewed = review(set, context);
  return reviewed.state && isComplete(set) ? claim(set, preimage) : reviewed;
}

/** The user declines a held payment. */
export function failHeld(set: HtlcSet, failure: PayeeFailure, { height }: SetContext): SetStep {
  if (set.revealed) return claim(set, set.revealed);
  return isComplete(set) ? giveBack(set, failure, height, 'The payment was declined.') : { state: set, effects: [] };
}

/** A `claim` could not be carried out in full. `revealed` is its preimage, if that has left for any of the parts. */
export function claimRefused(set: HtlcSet, revealed: Uint8Array | undefined, { height }: SetContext): SetStep {
  if (revealed) return { state: { ...set, revealed }, effects: [] };
  return set.purpose === 'hold' ? { state: set, effects: [] } : refuseAll(set, 'temporaryNodeFailure', height);
}
