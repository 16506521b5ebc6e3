import type { RouteHint } from '../../lightning/routing/hints.ts';
import type { Msat } from '../../values/amounts.ts';
import type { NodeId, PaymentId } from '../../values/ids.ts';
import type { Sending } from './sending.ts';

export interface SendingApi {
  /** What `payInvoice` would do, without doing it. Throws what that would throw. */
  quotePayment(invoice: string, options?: PayOptions): Promise<PaymentQuote>;
  /** Resolves once the payment is stored as pending. `paymentSent` or `paymentFailed` follows, across restarts. */
  payInvoice(invoice: string, options?: PayOptions): Promise<PaymentId>;
}

export interface PayOptions {
  /** Needed if the invoice names no amount. */
  readonly amount?: Msat;
  /** 1% of the amount plus 50 sat by default. */
  readonly maxFee?: Msat;
  /** Channels that the invoice does not mention, each list ending at the node named by `to`. */
  readonly knownRoutes?: readonly { readonly hops: RouteHint; readonly to: NodeId }[];
}

export interface PaymentQuote {
  readonly amount: Msat;
  /** The fee of the route that would be tried first. */
  readonly fee: Msat;
  /** No retry pays more than this. */
  readonly maxFee: Msat;
}

export const sendingApi = (sending: Sending): SendingApi => ({
  quotePayment: (invoice, options) => sending.quote(invoice, options),
  payInvoice: (invoice, options) => sending.pay(invoice, options),
});
