import type { RouteHint } from '../../lightning/routing/hints.ts';
import type { Msat } from '../../values/amounts.ts';
import type { PaymentHash, PaymentId } from '../../values/ids.ts';
import type { Receiving } from './receiving.ts';

export interface ReceivingApi {
  /** Nothing is stored until it is paid, and then `paymentReceived` follows. */
  createInvoice(request: InvoiceRequest): CreatedInvoice;
}

export interface InvoiceRequest {
  /** Leave out to let the payer choose. */
  readonly amount?: Msat;
  readonly description: string;
  /** One hour by default. */
  readonly expirySeconds?: number;
  /** In place of the hints for our own channels. */
  readonly routeHints?: readonly RouteHint[];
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
  createInvoice: (request) => receiving.createInvoice(request),
});
