import type { PayeeName } from '../../lightning/offers/invoice-request.ts';
import type { Msat } from '../../values/amounts.ts';
import type { PaymentId } from '../../values/ids.ts';
import type { Paying } from './paying.ts';

/**
 * BOLT 12, as the payer. Each call resolves once a pending payment is stored, which awaits its invoice and has no
 * `paymentHash` until then. At most one invoice is ever paid for it. `paymentSent` or `paymentFailed` follows, across
 * restarts, and `abandonPayment` ends the wait.
 */
export interface PayingApi {
  /**
   * Asks the offer's issuer for an invoice, for two minutes at most, and pays it. Rejects, with nothing stored, if the
   * offer is damaged, has expired, is for another network or is priced in another currency, or if the amount or
   * quantity does not suit it.
   */
  payOffer(offer: string, options?: PayOfferOptions): Promise<PaymentId>;
  /** Makes a refund: whoever first answers it with an invoice is paid, so give it to one person only. */
  createRefund(request: RefundRequest): Promise<{ readonly refund: string; readonly paymentId: PaymentId }>;
}

export interface PayOfferOptions {
  /** For the whole quantity. Needed if the offer names no amount. */
  readonly amount?: Msat;
  /** Only for an offer that sells several. */
  readonly quantity?: number;
  /** Shown to the recipient. */
  readonly payerNote?: string;
  /** The BIP 353 name by which the offer was found, which BOLT 12 has the payer pass on. */
  readonly name?: PayeeName;
  /** As in `payInvoice`: with an id of your own it is safe to repeat a call whose outcome you missed. */
  readonly paymentId?: PaymentId;
  /** Over all parts and retries. 1% of the amount plus 50 sat by default. */
  readonly maxFee?: Msat;
}

export interface RefundRequest {
  readonly amount: Msat;
  readonly description: string;
  /** For how long it can be claimed. A day by default. */
  readonly expirySeconds?: number;
  /** 1% of the amount plus 50 sat by default. */
  readonly maxFee?: Msat;
}

export const payingApi = (paying: Paying): PayingApi => ({
  payOffer: (offer, options) => paying.payOffer(offer, options),
  createRefund: (request) => paying.createRefund(request),
});
