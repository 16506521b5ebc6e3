import { isReady } from '../../lightning/channel/state.ts';
import { claimantSecret, type IssuerKeys, NONCE_LENGTH } from '../../lightning/offers/derived-keys.ts';
import { createBolt12Invoice, DEFAULT_EXPIRY_SECONDS } from '../../lightning/offers/invoice.ts';
import { encodeInvoiceError } from '../../lightning/offers/invoice-error.ts';
import { decodeInvoiceRequest, type InvoiceRequest, recogniseOffer } from '../../lightning/offers/invoice-request.ts';
import { checkOffer, createOffer, type OfferTerms } from '../../lightning/offers/offer.ts';
import { checkRefund, decodeRefund, type Refund } from '../../lightning/offers/refund.ts';
import { INVOICE_ERROR_TYPE, INVOICE_REQUEST_TYPE, INVOICE_TYPE } from '../../lightning/offers/streams.ts';
import type { InvoiceContext } from '../../lightning/receiving/path-id.ts';
import { LeydenError } from '../../values/errors.ts';
import type { PaymentId } from '../../values/ids.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { OnionMessenger, OutgoingMessage, ReceivedMessage } from '../messages/onion-messenger.ts';
import type { Invoicing } from '../payments/invoicing.ts';
import type { Services } from '../services.ts';
import type { CreatedOffer } from './api.ts';

/** One path and a spare. Each adds about 400 characters to a QR code. */
const MAX_OFFER_PATHS = 2;
/** The request and the invoice repeat the offer, and need room of their own in an onion message. */
const MAX_OFFER_LENGTH = 16_000;
/** A refund is a stranger's text, and each of its paths may make us dial someone. */
const MAX_REFUND_PATHS = 3;

/** Makes offers, answers the requests for their invoices, and claims refunds. It stores nothing. */
export class Payee {
  constructor(
    private readonly services: Services,
    private readonly channels: ChannelManager,
    private readonly invoicing: Invoicing,
    private readonly messenger: OnionMessenger,
  ) {
    messenger.handle(INVOICE_REQUEST_TYPE, (message) => this.#answer(message));
  }

  createOffer(terms: OfferTerms): CreatedOffer {
    const { network, environment } = this.services;
    if (terms.expiresAt !== undefined && terms.expiresAt <= environment.clock.now()) {
      throw new LeydenError('invalidArgument', 'That expiry has passed. Give it in milliseconds since the epoch.');
    }
    const keys = this.#freshKeys();
    // Not compact: a path that names a channel would end with that channel, and an offer may be printed.
    const paths = this.messenger.createPaths(keys.nonce).slice(0, MAX_OFFER_PATHS);
    const { text, offerId } = createOffer({ ...terms, ...keys, network: network.name, paths });
    if (text.length > MAX_OFFER_LENGTH) {
      throw new LeydenError('invalidArgument', 'The offer would be too long. Shorten its description or its issuer.');
    }
    return { offer: text, offerId };
  }

  async claimRefund(text: string): Promise<{ readonly paymentId: PaymentId }> {
    const { network, environment, journal } = this.services;
    const refund = decodeRefund(text);
    checkRefund(refund, network.name, environment.clock.now());
    return journal.command(() => {
      const context = { kind: 'refund', payerNote: refund.payerNote } as const;
      const { payload, paymentId } = this.#invoice(refund, claimantSecret(this.#freshKeys()), context);
      this.#sendToAny(refund.paths.length > 0 ? refund.paths.slice(0, MAX_REFUND_PATHS) : [refund.payerId], payload);
      return { paymentId };
    });
  }

  /** Only one who came by the offer's own path gets any answer: even an error would tell whose offer it is. */
  #answer({ payload, replyPath, pathId }: ReceivedMessage): void {
    const { keys, network, environment } = this.services;
    const secret = pathId && recogniseOffer(payload, { key: keys.offerKey, nonce: pathId });
    if (!secret || !replyPath) return;
    try {
      const request = decodeInvoiceRequest(payload);
      const { offer, payerNote, quantity } = request;
      checkOffer(offer, network.name, environment.clock.now());
      const invoice = this.#invoice(request, secret, { kind: 'offer', offerId: offer.offerId, payerNote, quantity });
      this.messenger.send({ to: replyPath, type: INVOICE_TYPE, payload: invoice.payload });
    } catch (error) {
      if (!(error instanceof LeydenError)) throw error;
      environment.log('debug', `An invoice request was not met. ${error.message}`);
      // No error could be sent either.
      if (['noRoute', 'storageFailed', 'stopped'].includes(error.code)) return;
      const refusal = encodeInvoiceError({ message: error.message });
      this.messenger.send({ to: replyPath, type: INVOICE_ERROR_TYPE, payload: refusal });
    }
  }

  #invoice(request: InvoiceRequest | Refund, secret: Uint8Array, context: InvoiceContext) {
    const { chain, environment } = this.services;
    // The paths expire at a height, which must be counted from the real tip.
    if (!chain.isSynced) {
      throw new LeydenError('notReady', 'The receiving wallet is catching up with the chain. Try again shortly.');
    }
    if (!this.channels.liveChannels().some((channel) => isReady(channel) && !channel.shutdown)) {
      throw new LeydenError('channelUnavailable', 'The receiving wallet has no open channel. It needs one to be paid.');
    }
    const terms = { amount: request.amount, expirySeconds: DEFAULT_EXPIRY_SECONDS, context };
    const { paymentId, paymentHash, paths } = this.invoicing.blindedInvoice(terms);
    const payload = createBolt12Invoice(request, { paymentHash, paths, now: environment.clock.now(), secret });
    return { payload, paymentId };
  }

  /** The same invoice goes by every way, since any may be broken. It throws only if none can be tried. */
  #sendToAny(ways: readonly OutgoingMessage['to'][], payload: Uint8Array): void {
    const failures: LeydenError[] = [];
    for (const to of ways) {
      try {
        this.messenger.send({ to, type: INVOICE_TYPE, payload });
      } catch (error) {
        if (!(error instanceof LeydenError)) throw error;
        failures.push(error);
      }
    }
    if (failures.length === ways.length) throw failures[0];
  }

  #freshKeys(): IssuerKeys {
    return { key: this.services.keys.offerKey, nonce: this.services.environment.entropy(NONCE_LENGTH) };
  }
}
