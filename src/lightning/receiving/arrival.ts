/** What the payee checks of one HTLC, before it joins a set: BOLT 4's final node, and bLIP 3's keysend. */

import { type Msat, msat } from '../../values/amounts.ts';
import type { NodeId, PaymentHash } from '../../values/ids.ts';
import { merged } from '../../values/merged.ts';
import { FAIL_BACK_BUFFER } from '../deadlines.ts';
import { finalHopFailure, unknownPayment } from '../forwarding/checks.ts';
import type { IncomingHtlc } from '../forwarding/htlc-source.ts';
import { paymentHashOf } from '../forwarding/preimage.ts';
import { verifyInboundPayment } from '../invoices/inbound-secrets.ts';
import type { Failure } from '../onion/failures.ts';
import type { FinalPayload } from '../onion/payloads.ts';
import type { Arrival, SetTerms } from './htlc-set.ts';
import { openPathId } from './path-id.ts';

const KEYSEND_RECORD = 5482373484n;
const PREIMAGE_LENGTH = 32;

/** An HTLC whose onion ends with us. */
export interface FinalHtlc {
  readonly htlc: IncomingHtlc;
  readonly paymentHash: PaymentHash;
  readonly payload: FinalPayload;
  /** Whether the peer staked its reputation on a quick answer. */
  readonly accountable?: boolean;
  /** What the peer says that it kept of the payment (bLIP 25). */
  readonly skimmedFee?: Msat;
  /** That peer. */
  readonly from?: NodeId;
}

export interface Payee {
  readonly invoiceKey: Uint8Array;
  readonly acceptKeysend: boolean;
  /** The even types that the user understands. */
  readonly knownCustomRecords: readonly bigint[];
}

/** What names the invoice: the payer's word, or ours from the end of a blinded path. */
function paymentDataOf({ paymentData, viaPath }: FinalPayload, { invoiceKey }: Payee) {
  if (!viaPath) return paymentData;
  const contents = openPathId(invoiceKey, viaPath.pathId);
  return contents && { ...contents, totalAmount: viaPath.totalAmount };
}

/**
 * The part that an HTLC is, or the failure to answer it with. The last node may have skimmed off a fee only if the
 * invoice grants it one. `now` is in milliseconds since the epoch.
 */
export function examine(
  { htlc, paymentHash, payload, accountable, skimmedFee = msat(0), from }: FinalHtlc,
  payee: Payee,
  { height, now }: { readonly height: number; readonly now: number },
): Arrival | Failure {
  const { amount, metadata } = payload;
  const paymentData = paymentDataOf(payload, payee);
  const keysendPreimage = payload.customRecords?.find(({ type }) => type === KEYSEND_RECORD)?.value;
  const customRecords = payload.customRecords?.filter(({ type }) => type !== KEYSEND_RECORD);
  const unknownRecords = customRecords?.filter(({ type }) => !payee.knownCustomRecords.includes(type));
  const verdict =
    paymentData && !keysendPreimage
      ? verifyInboundPayment(payee.invoiceKey, { paymentHash, ...paymentData, now, from })
      : undefined;
  const allowedFee = verdict?.kind === 'accepted' ? verdict.allowedFee : undefined;
  if (skimmedFee > (allowedFee ?? 0n)) return { kind: 'finalIncorrectHtlcAmount', amount: htlc.amount };
  const owed = msat(amount > skimmedFee ? amount - skimmedFee : 0n);
  const failure = finalHopFailure(htlc, merged(payload, { amount: owed, customRecords: unknownRecords }), height);
  if (failure) return failure;

  const unknown = unknownPayment(htlc, height);
  const arrival = (purpose: SetTerms['purpose'], preimage?: Uint8Array): Arrival => ({
    htlc,
    amount,
    preimage,
    ...(skimmedFee > 0n && { allowedFee }),
    terms: { paymentHash, purpose, totalAmount: amount, ...paymentData, ...(metadata && { metadata }), customRecords },
  });
  if (keysendPreimage) {
    const fits = keysendPreimage.length === PREIMAGE_LENGTH && paymentHashOf(keysendPreimage) === paymentHash;
    return payee.acceptKeysend && fits ? arrival('keysend', keysendPreimage) : unknown;
  }
  if (!verdict || verdict.kind === 'refused') return unknown;
  if (verdict.kind === 'accepted') return arrival('invoice', verdict.preimage);
  // A hold invoice promises no quick answer, so holding such an HTLC would ruin our name with the peer.
  if (accountable) return unknown;
  return htlc.cltvExpiry > height + FAIL_BACK_BUFFER + verdict.holdBlocks ? arrival('hold') : unknown;
}
