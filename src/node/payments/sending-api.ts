import { decodeInvoice } from '../../lightning/invoices/decode.ts';
import { checkInvoice } from '../../lightning/invoices/invoice.ts';
import {
  type Order,
  orderForHash,
  orderForInvoice,
  orderForKeysend,
  type Recipient,
  type RouteOptions,
} from '../../lightning/payments/order.ts';
import type { Retry } from '../../lightning/payments/plan.ts';
import { type Route, routeFee } from '../../lightning/routing/route.ts';
import { type Msat, msat } from '../../values/amounts.ts';
import type { PaymentHash, PaymentId } from '../../values/ids.ts';
import type { Services } from '../services.ts';
import type { Sending } from './sending.ts';

export type { Recipient, Retry, Route };

/**
 * Each way to pay resolves once the payment is stored as pending. `paymentSent` or `paymentFailed` follows, across
 * restarts. If it rejects, nothing was sent, unless the error is `stopped`: then look the payment up after the restart.
 */
export interface SendingApi {
  /** What `payInvoice` would do, without doing it. Throws what that would throw. */
  quotePayment(invoice: string, options?: PayOptions): Promise<PaymentQuote>;
  /** Throws `duplicatePayment` while another payment of the invoice is pending, and `alreadyPaid` once one has succeeded. */
  payInvoice(invoice: string, options?: PayOptions): Promise<PaymentId>;
  /** Throws those two as `payInvoice` would. Ask before you pay the same bill in another way, such as on chain. */
  checkUnpaid(paymentHash: PaymentHash): Promise<void>;
  /** Pays a hash whose preimage the recipient knows, where the details did not come as an invoice. */
  payHash(recipient: Recipient & { readonly paymentHash: PaymentHash }, options?: SendOptions): Promise<PaymentId>;
  /** Pays a node unasked (bLIP 3). We choose the preimage, so it proves nothing to others. */
  keysend(recipient: Recipient, options?: SendOptions): Promise<PaymentId>;
  /**
   * Stops replacing the payment's failed parts. Those that are out cannot be called back, so it stays pending until
   * they end, and may still succeed. Throws `unknownPayment` for an id that was never sent.
   */
  abandonPayment(id: PaymentId): Promise<void>;
  /** The routes that a payment of an invoice, or a keysend, would try first: one for each part. */
  findRoutes(target: string | Recipient, options?: PayOptions): Promise<readonly Route[]>;
  /** Tests a route with an HTLC that nobody can claim. It costs nothing, teaches the router, and is in no history. */
  probe(route: Route): Promise<ProbeResult>;
  /** Probes all that `findRoutes` gives, so that a payment made afterwards starts from what they found. */
  probePayment(target: string | Recipient, options?: PayOptions): Promise<ProbeResult[]>;
}

export interface SendOptions extends RouteOptions {
  /**
   * 32 bytes in hex, random by default. With an id of your own it is safe to repeat a call whose outcome you missed:
   * an id that was ever accepted gets `duplicatePaymentId`, whether its payment is pending, succeeded or failed.
   */
  readonly paymentId?: PaymentId;
  /** By default 20 attempts within 10 minutes. Nothing is retried after a restart. */
  readonly retry?: Retry;
  /** Sends one part along each of these, and does not retry. */
  readonly routes?: readonly Route[];
}

export interface PayOptions extends SendOptions {
  /** Needed if the invoice names no amount. */
  readonly amount?: Msat;
}

export interface PaymentQuote {
  readonly amount: Msat;
  /** The fee of the routes that would be tried first. */
  readonly fee: Msat;
  /** No retry pays more than this. */
  readonly maxFee: Msat;
}

export interface ProbeResult {
  readonly route: Route;
  /** Whether it got as far as the recipient. */
  readonly arrived: boolean;
  /** Why not, in a sentence. A probe that is not back within a minute counts as failed. */
  readonly failure?: string;
}

export function sendingApi({ network, environment }: Services, sending: Sending): SendingApi {
  function orderFor(target: string | Recipient, options: PayOptions): Order {
    if (typeof target !== 'string') return orderForKeysend(target, environment.entropy(64), options);
    const invoice = decodeInvoice(target);
    checkInvoice(invoice, network.name, environment.clock.now());
    return orderForInvoice(invoice, options.amount, options);
  }
  const pay = (target: string | Recipient, options: PayOptions = {}) =>
    sending.pay(() => orderFor(target, options), options);
  const findRoutes = async (target: string | Recipient, options: PayOptions = {}) =>
    sending.preview(orderFor(target, options), options);

  return {
    async quotePayment(invoice, options = {}) {
      const order = orderFor(invoice, options);
      const routes = await sending.preview(order, options);
      const fee = msat(routes.reduce((sum, route) => sum + routeFee(route), 0n));
      return { amount: order.amount, fee, maxFee: order.maxFee };
    },
    payInvoice: pay,
    checkUnpaid: (paymentHash) => sending.checkUnpaid(paymentHash),
    payHash: (recipient, options = {}) =>
      sending.pay(() => orderForHash(recipient, recipient.paymentHash, options), options),
    keysend: pay,
    abandonPayment: (id) => sending.abandon(id),
    findRoutes,
    async probe(route) {
      sending.routes.check([route]);
      return sending.probes.send(route);
    },
    async probePayment(target, options) {
      const routes = await findRoutes(target, options);
      return Promise.all(routes.map((route) => sending.probes.send(route)));
    },
  };
}
