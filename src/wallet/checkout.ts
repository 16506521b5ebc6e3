import type { Address } from '../bitcoin/address.ts';
import { formatOutpoint } from '../bitcoin/transaction.ts';
import type { Invoice } from '../lightning/invoices/invoice.ts';
import type { Offer } from '../lightning/offers/offer.ts';
import { checkHexId } from '../lightning/payments/arguments.ts';
import type { LightningNode } from '../node/api.ts';
import { type FeeratePerKw, type Msat, toMsat, toSatRoundedUp } from '../values/amounts.ts';
import { type ErrorCode, hasCode, LeydenError } from '../values/errors.ts';
import { Approvals, type Outcome } from './approvals.ts';
import { agreedAmount, checkedNote, lightningAmount } from './choices.ts';
import type { LnurlCheckout, LnurlCheckoutOptions } from './lnurl/lnurl-checkout.ts';
import type { NameResolver } from './names/resolver.ts';
import { OfferCheckout, type OfferCheckoutOptions } from './offer-checkout.ts';
import type { OnchainWallet } from './onchain/onchain-wallet.ts';
import { isLoopback } from './requests/lnurl.ts';
import { parseRequest } from './requests/parse-request.ts';
import {
  type AddressRequest,
  type Bolt11Request,
  checkRequest,
  type NameRequest,
  type OfferRequest,
  type UriRequest,
} from './requests/request.ts';
import type { AmountNeeded, OnchainReview, Review, ReviewOptions } from './review.ts';

/** Refusals that are about our channels. Any other, such as "already paid", must not lead to paying on chain. */
const LIGHTNING_CANNOT: readonly ErrorCode[] = [
  'noRoute',
  'onionTooLarge',
  'insufficientFunds',
  'channelUnavailable',
  'notReady',
];

export type CheckoutOptions = LnurlCheckoutOptions &
  OfferCheckoutOptions & {
    readonly node: Pick<LightningNode, 'checkUnpaid'>;
    readonly onchain: OnchainWallet;
    readonly estimateFeerate: () => Promise<FeeratePerKw>;
    readonly names?: NameResolver;
  };

/** The ways to pay a request, whatever its form. */
interface Bill {
  readonly invoice?: Invoice;
  readonly offer?: Offer;
  readonly address?: Address;
  /** For the address, and for an invoice or an offer that names none. */
  readonly amount?: Msat;
  readonly description?: string;
  /** The name that led to it, as it is shown and in its parts. */
  readonly recipient?: string;
  readonly name?: NameRequest;
}

function billOf(request: Bolt11Request | OfferRequest | AddressRequest | UriRequest): Bill {
  switch (request.kind) {
    case 'bolt11':
      return { invoice: request.invoice, description: request.invoice.description };
    case 'offer':
      return { offer: request.offer, description: request.offer.description };
    case 'address':
      return { address: request.address };
    case 'uri': {
      const { invoice, offer, address, amount, label, message } = request;
      const description = (invoice ?? offer)?.description || [label, message].filter(Boolean).join(': ') || undefined;
      return { invoice, offer, address, amount: amount === undefined ? undefined : toMsat(amount), description };
    }
  }
}

/** An invoice and an address have no place for these. */
function refuseExtras({ note, quantity = 1 }: ReviewOptions): void {
  checkedNote(note, undefined);
  if (quantity !== 1) throw new LeydenError('invalidArgument', 'Only an offer takes a quantity. Leave it out.');
}

/** Prices a pasted request, and remembers the result so that what is sent is what the person saw. */
export class Checkout {
  readonly #options: CheckoutOptions;
  readonly #approvals: Approvals;
  readonly #offers: OfferCheckout;

  constructor(options: CheckoutOptions, approvals = new Approvals(options.environment)) {
    this.#options = options;
    this.#approvals = approvals;
    this.#offers = new OfferCheckout(options, this.#approvals);
  }

  async review(text: string, options: ReviewOptions = {}): Promise<Review> {
    const request = parseRequest(text);
    checkRequest(request, this.#options.network, this.#options.environment.clock.now());
    switch (request.kind) {
      case 'name':
        return this.#reviewName(request, options);
      case 'lnurl':
        return (await this.#lnurl()).review(request.url, options);
      case 'refund':
        return this.#offers.reviewRefund(request.refund, options);
      case 'node':
        throw new LeydenError(
          'unrecognisedRequest',
          'This is the address of a node. Open a channel to it; it cannot be paid.',
        );
      default:
        return this.#reviewBill(billOf(request), options);
    }
  }

  send(reviewId: string): Promise<Outcome> {
    return this.#approvals.carryOut(reviewId);
  }

  /** Most visits meet no LNURL, so a browser fetches its code only now. */
  async #lnurl(): Promise<LnurlCheckout> {
    const loaded = await import('./lnurl/lnurl-checkout.ts').catch((cause: unknown) => {
      throw new LeydenError('connectionFailed', 'The code for LNURL did not load. Reload and retry.', { cause });
    });
    return new loaded.LnurlCheckout(this.#options, this.#approvals);
  }

  /**
   * A web server is trusted less than a signed record, so it is asked only if the name has none. A bad proof or silence
   * rejects: otherwise whoever can disturb the lookup could choose the weaker way.
   */
  async #reviewName(name: NameRequest, options: ReviewOptions): Promise<Review> {
    const { names, network, environment } = this.#options;
    if (isLoopback(name.domain.replace(/:\d+$/, ''))) return (await this.#lnurl()).reviewAddress(name, options);
    if (!names)
      throw new LeydenError(
        'unsupportedRequest',
        'This wallet cannot look up names. Open it with `dohUrl` or `names`.',
      );
    const found = await names(name.name);
    if (!('uri' in found)) return (await this.#lnurl()).reviewAddress(name, options);
    const request = parseRequest(found.uri);
    if (request.kind !== 'uri') {
      throw new LeydenError(
        'unsupportedRequest',
        `The record of ₿${name.name} has no way to pay that Leyden can use. Ask for an invoice.`,
      );
    }
    checkRequest(request, network, environment.clock.now());
    return this.#reviewBill({ ...billOf(request), recipient: `₿${name.name}`, name }, options);
  }

  async #reviewBill(bill: Bill, options: ReviewOptions): Promise<Review> {
    const { invoice, offer, address } = bill;
    const method =
      options.method ?? ((invoice || offer) && !(address && options.amount === 'all') ? 'lightning' : 'onchain');
    if (method === 'onchain' && address) return this.#reviewOnchain(bill, address, options);
    try {
      if (method === 'lightning' && invoice) return await this.#reviewInvoice(bill, invoice, options);
      if (method === 'lightning' && offer) return this.#offers.reviewOffer(offer, bill, options);
    } catch (error) {
      const refusal = error instanceof LeydenError && LIGHTNING_CANNOT.includes(error.code) ? error : undefined;
      if (!refusal || !address || options.method || options.note || (options.quantity ?? 1) !== 1) throw error;
      return this.#reviewInstead(bill, address, options, refusal);
    }
    const missing = method === 'lightning' ? 'no Lightning invoice' : 'no on-chain address';
    throw new LeydenError('invalidArgument', `This request has ${missing}. Pay it the other way.`);
  }

  async #reviewInvoice(bill: Bill, invoice: Invoice, options: ReviewOptions): Promise<Review> {
    const { node } = this.#options;
    const { description, recipient } = bill;
    refuseExtras(options);
    const wanted = lightningAmount(invoice.amount ?? bill.amount, options.amount);
    if (wanted === undefined) return { kind: 'amountNeeded', method: 'lightning', description, recipient };
    const chosen = invoice.amount === undefined ? wanted : undefined;
    const { amount, fee, maxFee } = await node.quotePayment(invoice.text, { amount: chosen, maxFee: options.maxFee });
    const id = this.#approvals.remember(() => node.payInvoice(invoice.text, { amount: chosen, maxFee }));
    const { payee, expiresAt } = invoice;
    return { kind: 'lightning', id, amount, fee, maxFee, description, recipient, payee, expiresAt };
  }

  async #reviewOnchain(bill: Bill, address: Address, options: ReviewOptions): Promise<OnchainReview | AmountNeeded> {
    const { node, onchain, estimateFeerate, network, environment } = this.#options;
    const { invoice, offer, description, recipient } = bill;
    refuseExtras(options);
    if (invoice) await node.checkUnpaid(invoice.paymentHash);
    const { onchainPaymentId } = options;
    if (onchainPaymentId !== undefined) {
      checkHexId('payment id', onchainPaymentId);
      // Before the coins are counted, so that a repeat is told that it was made, and not that money is short.
      onchain.checkUnused(onchainPaymentId);
    }
    const asked = bill.amount ?? (invoice ?? offer)?.amount;
    const wanted = agreedAmount(asked, options.amount);
    if (wanted === undefined) return { kind: 'amountNeeded', method: 'onchain', description, recipient };
    if (asked === undefined && wanted !== 'all' && wanted % 1000n !== 0n) {
      throw new LeydenError('invalidAmount', 'An on-chain payment is a whole number of satoshis.');
    }
    const amount = wanted === 'all' ? wanted : toSatRoundedUp(wanted);
    const priced = (feerate: FeeratePerKw, picked?: readonly string[]): OnchainReview => {
      const plan = onchain.plan(address.script, amount, feerate, picked);
      const send = async () => {
        checkRequest({ kind: 'uri', invoice, offer }, network, environment.clock.now());
        if (invoice) await node.checkUnpaid(invoice.paymentHash);
        return onchain.send(plan, description, onchainPaymentId);
      };
      const id = this.#approvals.remember(send, (revision) => priced(revision.feerate ?? feerate, revision.coins));
      const fee = toMsat(plan.fee);
      const price = { amount: toMsat(plan.output.amount), fee, maxFee: fee, feerate: plan.feerate };
      const coins = plan.coins.map(({ outpoint }) => formatOutpoint(outpoint));
      return { kind: 'onchain', id, ...price, coins, description, recipient, address: address.text };
    };
    return priced(options.feerate ?? (await estimateFeerate()), options.coins);
  }

  /** The on-chain way, once Lightning has been refused. If that will not do either, both reasons are given. */
  async #reviewInstead(bill: Bill, address: Address, options: ReviewOptions, refusal: LeydenError): Promise<Review> {
    try {
      const review = await this.#reviewOnchain(bill, address, options);
      return review.kind === 'onchain' ? { ...review, lightningProblem: refusal.message } : review;
    } catch (error) {
      if (!hasCode(error, 'insufficientFunds') && !hasCode(error, 'invalidAmount')) throw error;
      throw new LeydenError(refusal.code, `${refusal.message} It cannot be paid on chain either. ${error.message}`);
    }
  }
}
