import type { AgreedFee } from '../../lightning/invoices/inbound-secrets.ts';
import type { PayeeFailure } from '../../lightning/receiving/htlc-set.ts';
import type { RouteHint } from '../../lightning/routing/hints.ts';
import type { Msat } from '../../values/amounts.ts';
import type { PaymentHash, PaymentId, ShortChannelId } from '../../values/ids.ts';
import type { Payment } from './history-api.ts';
import type { Receiving } from './receiving.ts';

export type { PayeeFailure };

export interface ReceivingApi {
  /** Nothing is stored until it is paid, and then `paymentReceived` follows. */
  createInvoice(request: InvoiceRequest): CreatedInvoice;
  /** An invoice to be paid through a channel that a provider will open for it, and from which it may keep its fee. */
  createJitInvoice(request: JitInvoiceRequest): CreatedInvoice;
  /** An invoice whose payment is not taken at once: `paymentClaimable` asks you to claim it or to fail it. */
  createHoldInvoice(request: HoldInvoiceRequest): CreatedInvoice;
  /**
   * Takes the held payment that `preimage` unlocks, and resolves to it. Check its `status`: it is `failed` if this came
   * too late, and then the preimage has stayed secret. A repeat changes nothing. Rejects with `unknownPayment` if no
   * such payment has arrived, and with `notReady` while the node is behind the chain.
   */
  claimHeldPayment(preimage: Uint8Array): Promise<Payment>;
  /**
   * Sends a held payment back, by default as `incorrectOrUnknownPaymentDetails`, and resolves to it. One that has ended
   * stays as it is. Rejects with `unknownPayment` if no such payment has arrived.
   */
  failHeldPayment(paymentHash: PaymentHash, failure?: PayeeFailure): Promise<Payment>;
  /** The ways to the phantom through this node, with room for `amount`. Throws without the option `phantomSeed`. */
  phantomHints(amount?: Msat): RouteHint[];
}

export interface InvoiceRequest {
  /** Leave out to let the payer choose. */
  readonly amount?: Msat;
  readonly description: string;
  /** The SHA-256 of a description that the payer gets by other means. The invoice then has this in place of any text. */
  readonly descriptionHash?: Uint8Array;
  /** One hour by default. */
  readonly expirySeconds?: number;
  /** In place of the hints for our own channels. */
  readonly routeHints?: readonly RouteHint[];
  /** Makes it the phantom's invoice, which any node can receive whose `phantomHints()` are among these. */
  readonly phantomHints?: readonly RouteHint[];
}

export interface JitInvoiceRequest extends Omit<InvoiceRequest, 'routeHints' | 'phantomHints'> {
  readonly fee: AgreedFee;
  /** These two are the provider's answer to `lsps2.buy`. */
  readonly shortChannelId: ShortChannelId;
  readonly cltvExpiryDelta: number;
}

export interface HoldInvoiceRequest extends InvoiceRequest {
  /** Never use one twice: after the first claim, every node on that payment's route knows the preimage. */
  readonly paymentHash: PaymentHash;
  /** The least number of blocks that you will have to decide in, from 1 to 1,008. By default 72, about half a day. */
  readonly holdBlocks?: number;
}

export interface CreatedInvoice {
  readonly invoice: string;
  readonly paymentHash: PaymentHash;
  /** The id that the payment will have once it arrives. */
  readonly paymentId: PaymentId;
  /** Milliseconds since the epoch. */
  readonly expiresAt: number;
}

export const receivingApi = (receiving: Receiving): ReceivingApi => ({
  createInvoice: (request) => receiving.invoicing.create(request),
  createJitInvoice: (request) => receiving.invoicing.createJit(request),
  createHoldInvoice: (request) => receiving.invoicing.createHold(request),
  claimHeldPayment: (preimage) => receiving.claimHeld(preimage),
  failHeldPayment: (paymentHash, failure) => receiving.failHeld(paymentHash, failure),
  phantomHints: (amount) => receiving.invoicing.phantomHints(amount),
});
