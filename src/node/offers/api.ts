import type { OfferTerms } from '../../lightning/offers/offer.ts';
import type { OfferId, PaymentId } from '../../values/ids.ts';
import type { Payee } from './payee.ts';

export type { OfferTerms };

/** BOLT 12, as the one who is paid. Nothing is stored until a payment arrives, and then `paymentReceived` follows. */
export interface OffersApi {
  /**
   * An offer that can be paid any number of times, across restarts, while this node is online. It cannot be withdrawn,
   * so give it an expiry if its price may change. It is reached through the peers of today: make it after opening a
   * channel. Throws `invalidAmount` or `invalidArgument` if the terms make no sense.
   */
  createOffer(terms?: OfferTerms): CreatedOffer;
  /**
   * Sends an invoice to whoever made the refund, and resolves to the id that the payment will have. Nothing says
   * whether they will pay; it is safe to claim again. Rejects if the refund is damaged, has expired or is for another
   * network, with `channelUnavailable` if we have no channel, with `noRoute` if its sender is out of reach, and with
   * `notReady` while the node is behind the chain.
   */
  claimRefund(refund: string): Promise<{ readonly paymentId: PaymentId }>;
}

export interface CreatedOffer {
  readonly offer: string;
  /** Comes back in the `context` of each payment to it. */
  readonly offerId: OfferId;
}

export const offersApi = (payee: Payee): OffersApi => ({
  createOffer: (terms = {}) => payee.createOffer(terms),
  claimRefund: (refund) => payee.claimRefund(refund),
});
