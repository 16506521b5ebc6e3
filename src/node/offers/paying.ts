import type { BlindedPath } from '../../lightning/blinding/path.ts';
import { NONCE_LENGTH } from '../../lightning/offers/derived-keys.ts';
import { decodeBolt12Invoice, verifyInvoice } from '../../lightning/offers/invoice.ts';
import { decodeInvoiceError, encodeInvoiceError } from '../../lightning/offers/invoice-error.ts';
import { createInvoiceRequest } from '../../lightning/offers/invoice-request.ts';
import { decodeOffer } from '../../lightning/offers/offer.ts';
import { createRefund } from '../../lightning/offers/refund.ts';
import { INVOICE_ERROR_TYPE, INVOICE_TYPE } from '../../lightning/offers/streams.ts';
import { checkCount } from '../../lightning/payments/arguments.ts';
import { feeLimitFor, type Order, orderForBlinded } from '../../lightning/payments/order.ts';
import { type Msat, msat } from '../../values/amounts.ts';
import { equalBytes } from '../../values/bytes.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { PaymentId } from '../../values/ids.ts';
import { displayText } from '../../values/text.ts';
import { requires, supports } from '../../wire/features.ts';
import type { OnionMessenger, ReceivedMessage } from '../messages/onion-messenger.ts';
import type { Payment } from '../payments/history-api.ts';
import type { AwaitedInvoice } from '../payments/payment-table.ts';
import type { Sending } from '../payments/sending.ts';
import type { SendingBook } from '../payments/sending-book.ts';
import type { Cancel } from '../ports/environment.ts';
import type { Services } from '../services.ts';
import type { PayOfferOptions, RefundRequest } from './paying-api.ts';
import { sendRequest } from './paying-requests.ts';

/** Time for either wallet to be reloaded, and not so much that money leaves after the payer has stopped looking. */
const OFFER_PATIENCE_MS = 120_000;
/** Onion messages are dropped without a word, and a recipient that comes back is seldom our own peer. */
const ASK_AGAIN_MS = 15_000;
/** Timers cannot be set for much more than three weeks, and stand still while a device sleeps. */
const LONGEST_TIMER_MS = 600_000;
const DEFAULT_REFUND_SECONDS = 24 * 3600;
const MAX_REFUND_SECONDS = 365 * 24 * 3600;
const MAX_QUOTE_LENGTH = 200;

const NO_ANSWER = 'The recipient did not answer, so nothing was paid. Try again when their wallet is online.';
const UNCLAIMED =
  'Nobody claimed this refund before it expired, so nothing was paid. Make a new one if it is still owed.';
/** The real reason may tell what our channels hold. */
const NOT_PAID = 'The payer could not pay this invoice.';

/**
 * Gets the invoices for our payments of offers and refunds. Each payment's secret nonce is the id of the paths by which
 * its answer must come. That only one invoice is paid is up to `Sending`, which ends the wait with the first HTLC.
 */
export class Paying {
  /** Payments whose invoice is looking for a route. They hear nothing else meanwhile. */
  readonly #taking = new Set<PaymentId>();
  readonly #timers = new Map<PaymentId, Cancel>();
  /** Counts the requests, so that each tries other paths. */
  #round = 0;

  constructor(
    private readonly services: Services,
    private readonly book: SendingBook,
    private readonly sending: Sending,
    private readonly messenger: OnionMessenger,
  ) {}

  /** Call it after the book has resumed, since a monitor may know that a payment has had its invoice. */
  resume(): void {
    const { messenger, book } = this;
    messenger.handle(INVOICE_TYPE, (message) => this.#invoiceArrived(message));
    messenger.handle(INVOICE_ERROR_TYPE, (message) => this.#errorArrived(message));
    // No peer is connected yet, so this is also how a payment asks again after a restart.
    messenger.onPeerConnected(() => {
      for (const awaited of book.allAwaited()) this.#ask(awaited);
    });
    for (const { payment } of book.allAwaited()) this.#watch(payment.id);
  }

  stop(): void {
    for (const cancel of this.#timers.values()) cancel();
    this.#timers.clear();
  }

  async payOffer(text: string, { paymentId: given, maxFee, ...order }: PayOfferOptions = {}): Promise<PaymentId> {
    const { environment, keys, network } = this.services;
    const id = await this.sending.expectInvoice(given, (paymentId) => {
      const [offer, now, nonce] = [decodeOffer(text), environment.clock.now(), environment.entropy(NONCE_LENGTH)];
      const payer = { paymentId, nonce, key: keys.offerKey, network: network.name, now };
      const { amount, bytes } = createInvoiceRequest(offer, { ...order, ...payer });
      const payment = this.#pending(paymentId, amount, offer);
      return { payment, nonce, deadline: now + OFFER_PATIENCE_MS, maxFee: feeLimitFor(amount, maxFee), request: bytes };
    });
    const awaited = this.book.awaited(id);
    const obstacle = awaited && this.#ask(awaited);
    if (obstacle)
      this.book.giveUp(id, 'noInvoice', `The recipient could not be asked for an invoice. ${obstacle.message}`);
    this.#watch(id);
    return id;
  }

  async createRefund({ amount, description, expirySeconds = DEFAULT_REFUND_SECONDS, ...limits }: RefundRequest) {
    const { environment, keys, network } = this.services;
    checkCount('expirySeconds', expirySeconds, MAX_REFUND_SECONDS);
    const maxFee = feeLimitFor(amount, limits.maxFee);
    const nonce = environment.entropy(NONCE_LENGTH);
    const expiresAt = environment.clock.now() + 1000 * expirySeconds;
    const paths = this.messenger.createPaths(nonce, { compact: true });
    const terms = { amount, description, expiresAt, paths, nonce, key: keys.offerKey, network: network.name };
    let text = '';
    const paymentId = await this.sending.expectInvoice(undefined, (id) => {
      const refund = createRefund({ ...terms, paymentId: id });
      text = refund.text;
      return { payment: this.#pending(id, amount, refund), nonce, deadline: expiresAt, maxFee };
    });
    this.#watch(paymentId);
    return { refund: text, paymentId };
  }

  #pending(id: PaymentId, amount: Msat, { text, description }: { text: string; description?: string }): Payment {
    return {
      id,
      direction: 'sent',
      status: 'pending',
      amount,
      fee: msat(0),
      createdAt: this.services.environment.clock.now(),
      description: description ? displayText(description) : undefined,
      offer: text,
    };
  }

  #isListening({ payment, deadline }: AwaitedInvoice): boolean {
    return !this.#taking.has(payment.id) && this.services.environment.clock.now() < deadline;
  }

  /** Returns what stood in the way, if the request has no chance of leaving. */
  #ask(awaited: AwaitedInvoice): LeydenError | undefined {
    const { journal } = this.services;
    const { request, nonce } = awaited;
    if (!request || !this.#isListening(awaited) || journal.isStopped || journal.problem) return undefined;
    return sendRequest(this.messenger, request, nonce, this.#round++);
  }

  /** Keeps asking for as long as the payment waits, and fails it at its deadline. */
  #watch(id: PaymentId): void {
    const { environment, journal } = this.services;
    this.#timers.get(id)?.();
    this.#timers.delete(id);
    const awaited = this.book.awaited(id);
    if (!awaited || this.#taking.has(id) || journal.isStopped) return;
    const left = awaited.deadline - environment.clock.now();
    if (left <= 0) {
      if (awaited.request) this.book.giveUp(id, 'recipientOffline', NO_ANSWER);
      else this.book.giveUp(id, 'unclaimed', UNCLAIMED);
      return;
    }
    const cancel = environment.clock.after(Math.min(left, awaited.request ? ASK_AGAIN_MS : LONGEST_TIMER_MS), () => {
      this.#watch(id);
      if (this.book.awaited(id)) this.#ask(awaited);
    });
    this.#timers.set(id, cancel);
  }

  #addressee({ pathId }: ReceivedMessage): AwaitedInvoice | undefined {
    const awaited = pathId && this.book.allAwaited().find(({ nonce }) => equalBytes(nonce, pathId));
    return awaited && this.#isListening(awaited) ? awaited : undefined;
  }

  /** Only the recipient of a request knows its reply path. A refund's paths are no secret, so an error proves nothing. */
  #errorArrived(message: ReceivedMessage): void {
    const awaited = this.#addressee(message);
    if (!awaited?.request) return;
    const words = displayText(decodeInvoiceError(message.payload).message.slice(0, MAX_QUOTE_LENGTH));
    this.book.giveUp(
      awaited.payment.id,
      'noInvoice',
      `The recipient sent no invoice, so nothing was paid. Ask them for another way to pay. It says: "${words}"`,
    );
  }

  async #invoiceArrived(message: ReceivedMessage): Promise<void> {
    const awaited = this.#addressee(message);
    if (!awaited) return;
    const { id } = awaited.payment;
    let order: Order | undefined;
    this.#taking.add(id);
    try {
      order = this.#orderFor(awaited, message.payload);
      await this.sending.payAwaited(id, order);
    } catch (error) {
      if (!(error instanceof LeydenError)) throw error;
      if (error.code === 'stopped' || error.code === 'storageFailed') return;
      // A refund stays open after a bad invoice, since its claimant may yet send a good one.
      if (order || awaited.request) this.book.giveUp(id, 'noInvoice', error.message);
      if (message.replyPath) this.#decline(message.replyPath, order ? NOT_PAID : error.message);
    } finally {
      this.#taking.delete(id);
      this.#watch(id);
    }
  }

  /** Throws unless the invoice answers exactly what this payment asked, on our chain, and can still be paid. */
  #orderFor({ payment, nonce, maxFee }: AwaitedInvoice, bytes: Uint8Array): Order {
    const { keys, environment } = this.services;
    const invoice = decodeBolt12Invoice(bytes);
    verifyInvoice(invoice, { paymentId: payment.id, nonce, key: keys.offerKey, now: environment.clock.now() });
    const { nodeId: payee, paymentHash, paths, features, expiresAt } = invoice;
    const parts = requires(features, 'basicMpp')
      ? 'required'
      : supports(features, 'basicMpp')
        ? 'optional'
        : 'forbidden';
    return orderForBlinded({ payee, amount: payment.amount, paymentHash, paths, parts, expiresAt }, maxFee);
  }

  #decline(to: BlindedPath, message: string): void {
    try {
      this.messenger.send({ to, type: INVOICE_ERROR_TYPE, payload: encodeInvoiceError({ message }) });
    } catch (error) {
      this.services.environment.log('debug', `An invoice was refused without an answer. ${messageOf(error)}`);
    }
  }
}
