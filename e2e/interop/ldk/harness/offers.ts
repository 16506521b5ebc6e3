import { randomBytes } from 'node:crypto';
import * as ldk from 'lightningdevkit';
import { toHex } from '../../../../src/values/bytes.ts';
import { keep, unwrap } from './bindings.ts';
import type { Runner } from './runner.ts';

export interface Order {
  readonly amount?: bigint;
  readonly quantity?: bigint;
  readonly payerNote?: string;
}

const u64 = (value?: bigint) =>
  value === undefined ? ldk.Option_u64Z.constructor_none() : ldk.Option_u64Z.constructor_some(value);
const once = () => ldk.Retry.constructor_attempts(0);
const after = (seconds: number) => BigInt(Math.floor(Date.now() / 1000) + seconds);

/**
 * BOLT 12 at an LDK node with `onionMessages`. Without a graph it makes paths only if it has exactly one peer, where
 * they then begin. What expires within a day gets a compact path, which names the last hop by its channel.
 */
export class LdkOffers {
  readonly #runner: Runner;

  constructor(runner: Runner) {
    this.#runner = runner;
  }

  /** For any amount, since the setters of the bindings' builder do nothing. */
  createOffer(expirySeconds?: number): string {
    const expiry = u64(expirySeconds === undefined ? undefined : after(expirySeconds));
    const builder = this.#ask<ldk.OfferWithDerivedMetadataBuilder>('begin an offer', (manager) =>
      manager.create_offer_builder(expiry),
    );
    return unwrap<ldk.Offer>(keep(builder.build()), 'make an offer').to_str();
  }

  /** Asks for an invoice, which it will try to pay once. Returns the payment's id. */
  payOffer(text: string, { amount, quantity, payerNote }: Order = {}): string {
    const offer = unwrap<ldk.Offer>(keep(ldk.Offer.constructor_from_str(text)), 'read an offer');
    const note = payerNote ? ldk.Option_StrZ.constructor_some(payerNote) : ldk.Option_StrZ.constructor_none();
    const id = randomBytes(32);
    this.#ask('pay an offer', (manager) =>
      manager.pay_for_offer(offer, u64(quantity), u64(amount), note, id, once(), u64()),
    );
    return toHex(id);
  }

  createRefund(amount: bigint, expirySeconds: number): { refund: string; paymentId: string } {
    const id = randomBytes(32);
    const builder = this.#ask<ldk.RefundMaybeWithDerivedMetadataBuilder>('begin a refund', (manager) =>
      manager.create_refund_builder(amount, after(expirySeconds), id, once(), u64()),
    );
    return { refund: unwrap<ldk.Refund>(keep(builder.build()), 'make a refund').to_str(), paymentId: toHex(id) };
  }

  /** Sends an invoice for the refund, and returns that invoice. */
  claimRefund(text: string): Uint8Array {
    const refund = unwrap<ldk.Refund>(keep(ldk.Refund.constructor_from_str(text)), 'read a refund');
    return this.#ask<ldk.Bolt12Invoice>('claim a refund', (manager) => manager.request_refund_payment(refund)).write();
  }

  #ask<Value>(action: string, call: (manager: ldk.ChannelManager) => { is_ok(): boolean }): Value {
    return this.#runner.act(({ manager }) => unwrap<Value>(keep(call(manager)), action));
  }
}
