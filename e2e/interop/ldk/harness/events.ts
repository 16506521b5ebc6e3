import * as ldk from 'lightningdevkit';
import { toHex } from '../../../../src/values/bytes.ts';
import { optional, optionalChannel } from './bindings.ts';

/** LDK's events as plain data, for `expect`. Ids and hashes are hex, and amounts millisatoshis. */
export type LdkEvent =
  | { kind: 'channelPending' | 'channelReady'; channelId: string }
  /** `reason` is the name of LDK's `ClosureReason`, and `text` its sentence. */
  | { kind: 'channelClosed'; channelId: string; reason: string; text: string }
  | {
      kind: 'paymentClaimable';
      paymentHash: string;
      amount: bigint;
      deadline?: number;
      metadata?: string;
      customRecords: [type: bigint, value: string][];
    }
  /** `purpose` is the name of LDK's `PaymentPurpose`. */
  | { kind: 'paymentClaimed'; paymentHash: string; amount: bigint; parts: number; purpose: string; payerNote?: string }
  | { kind: 'paymentSent'; paymentId: string; paymentHash: string; preimage: string; fee?: bigint }
  /** `reason` is the name of LDK's `PaymentFailureReason`. */
  | { kind: 'paymentFailed'; paymentId: string; paymentHash: string; reason: string }
  /** What LDK read from the failure onion. */
  | { kind: 'paymentPathFailed'; paymentHash: string; permanent: boolean; blamedChannel?: bigint }
  | { kind: 'paymentForwarded'; amount?: bigint; fee?: bigint };

/** The variant of a Rust enum, which the bindings name `Enum_Variant`. */
const variant = (name = ''): string => name.slice(name.indexOf('_') + 1);

export const eventName = (event: ldk.Event): string => variant(event.constructor.name);

function payerNoteOf(purpose: ldk.PaymentPurpose): string | undefined {
  if (!(purpose instanceof ldk.PaymentPurpose_Bolt12OfferPayment)) return undefined;
  const note = purpose.payment_context.get_invoice_request().get_payer_note_truncated();
  // The bindings wrap an absent struct like any other, around a null pointer.
  return Reflect.get(note, 'ptr') === 0n ? undefined : note.get_a();
}

/** `undefined` for the events that only ask the harness to do something. */
export function describeEvent(event: ldk.Event): LdkEvent | undefined {
  if (event instanceof ldk.Event_ChannelPending) {
    return { kind: 'channelPending', channelId: toHex(event.channel_id.get_a()) };
  }
  if (event instanceof ldk.Event_ChannelReady) {
    return { kind: 'channelReady', channelId: toHex(event.channel_id.get_a()) };
  }
  if (event instanceof ldk.Event_ChannelClosed) {
    const channelId = toHex(event.channel_id.get_a());
    return {
      kind: 'channelClosed',
      channelId,
      reason: variant(event.reason.constructor.name),
      text: event.reason.to_str(),
    };
  }
  if (event instanceof ldk.Event_PaymentClaimable) {
    const deadline = optional<number>(event.claim_deadline);
    const metadata = optional<Uint8Array>(event.onion_fields.get_payment_metadata());
    return {
      kind: 'paymentClaimable',
      paymentHash: toHex(event.payment_hash),
      amount: event.amount_msat,
      deadline,
      metadata: metadata && toHex(metadata),
      customRecords: event.onion_fields.custom_tlvs().map((record) => [record.get_a(), toHex(record.get_b())]),
    };
  }
  if (event instanceof ldk.Event_PaymentClaimed) {
    return {
      kind: 'paymentClaimed',
      paymentHash: toHex(event.payment_hash),
      amount: event.amount_msat,
      parts: event.htlcs.length,
      purpose: variant(event.purpose.constructor.name),
      payerNote: payerNoteOf(event.purpose),
    };
  }
  if (event instanceof ldk.Event_PaymentSent) {
    return {
      kind: 'paymentSent',
      paymentId: toHex(optional(event.payment_id) ?? new Uint8Array()),
      paymentHash: toHex(event.payment_hash),
      preimage: toHex(event.payment_preimage),
      fee: optional(event.fee_paid_msat),
    };
  }
  if (event instanceof ldk.Event_PaymentFailed) {
    return {
      kind: 'paymentFailed',
      paymentId: toHex(event.payment_id),
      paymentHash: toHex(optional(event.payment_hash) ?? new Uint8Array()),
      reason: variant(ldk.PaymentFailureReason[optional<number>(event.reason) ?? -1]),
    };
  }
  if (event instanceof ldk.Event_PaymentPathFailed) {
    return {
      kind: 'paymentPathFailed',
      paymentHash: toHex(event.payment_hash),
      permanent: Boolean(event.payment_failed_permanently),
      blamedChannel: optionalChannel(event.short_channel_id),
    };
  }
  if (event instanceof ldk.Event_PaymentForwarded) {
    return {
      kind: 'paymentForwarded',
      amount: optional(event.outbound_amount_forwarded_msat),
      fee: optional(event.total_fee_earned_msat),
    };
  }
  return undefined;
}

let handler: ldk.EventHandler | undefined;
const collected: ldk.Event[] = [];

/** Takes events out of LDK before acting on them, since nothing may throw through Rust or call back into it. */
export function collectEvents(drain: (handler: ldk.EventHandler) => void): ldk.Event[] {
  handler ??= ldk.EventHandler.new_impl({
    handle_event(event) {
      collected.push(event);
      return ldk.Result_NoneReplayEventZ.constructor_ok();
    },
  });
  drain(handler);
  return collected.splice(0);
}
