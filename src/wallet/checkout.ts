import type { Address } from '../bitcoin/address.ts';
import type { NetworkName } from '../bitcoin/networks.ts';
import type { Invoice } from '../lightning/invoices/invoice.ts';
import type { LightningNode } from '../node/api.ts';
import type { Environment } from '../node/ports/environment.ts';
import { type FeeratePerKw, MAX_MONEY, type Msat, msat, toMsat, toSat } from '../values/amounts.ts';
import { toHex } from '../values/bytes.ts';
import { type ErrorCode, hasCode, LeydenError } from '../values/errors.ts';
import type { PaymentId, Txid } from '../values/ids.ts';
import type { AmountNeeded, OnchainReview, Review, ReviewOptions } from './api.ts';
import type { OnchainWallet } from './onchain/onchain-wallet.ts';
import { parseRequest } from './requests/parse-request.ts';
import { checkRequest, type ParsedRequest } from './requests/request.ts';

/** Long enough to check an address with care, and short enough that the fee is still about right. */
const REVIEW_LIFE_MS = 10 * 60 * 1000;
/** A screen may review again at every keystroke. Beyond this many, the oldest is forgotten. */
const MAX_REVIEWS = 256;

/** Refusals that are about our channels. Any other, such as "already paid", must not lead to paying on chain. */
const LIGHTNING_CANNOT: readonly ErrorCode[] = [
  'noRoute',
  'onionTooLarge',
  'insufficientFunds',
  'channelUnavailable',
  'notReady',
];

export interface CheckoutOptions {
  readonly network: NetworkName;
  readonly node: Pick<LightningNode, 'quotePayment' | 'payInvoice'>;
  readonly onchain: OnchainWallet;
  readonly estimateFeerate: () => Promise<FeeratePerKw>;
  readonly environment: Environment;
}

/** The ways to pay a request, whatever its form. */
interface Bill {
  readonly invoice?: Invoice;
  readonly address?: Address;
  /** For the address, and for an invoice that names none. */
  readonly amount?: Msat;
  readonly description?: string;
}

interface Approval {
  readonly expiresAt: number;
  readonly pay: () => Promise<PaymentId | Txid>;
  outcome?: Promise<PaymentId | Txid>;
}

function billOf(request: ParsedRequest): Bill {
  switch (request.kind) {
    case 'bolt11':
      return { invoice: request.invoice, description: request.invoice.description };
    case 'address':
      return { address: request.address };
    case 'uri': {
      const { invoice, address, amount, label, message } = request;
      const description = invoice?.description || [label, message].filter(Boolean).join(': ') || undefined;
      return { invoice, address, amount: amount === undefined ? undefined : toMsat(amount), description };
    }
    case 'node':
      throw new LeydenError(
        'unrecognisedRequest',
        'This is the address of a node. Open a channel to it; it cannot be paid.',
      );
  }
}

/** The request's amount or the payer's, which may not disagree. */
function agreedAmount<Chosen extends Msat | 'all'>(asked?: Msat, chosen?: Chosen): Msat | Chosen | undefined {
  if (asked !== undefined && chosen !== undefined && chosen !== asked) {
    throw new LeydenError('invalidAmount', 'This request names its own amount, which cannot be changed.');
  }
  if (
    chosen !== undefined &&
    chosen !== 'all' &&
    !(typeof chosen === 'bigint' && chosen > 0n && chosen <= toMsat(MAX_MONEY))
  ) {
    throw new LeydenError('invalidAmount', 'An amount is more than zero, and at most 21 million bitcoin.');
  }
  return asked ?? chosen;
}

/** Prices a pasted request, and remembers the result so that what is sent is what the person saw. */
export class Checkout {
  readonly #options: CheckoutOptions;
  readonly #approvals = new Map<string, Approval>();

  constructor(options: CheckoutOptions) {
    this.#options = options;
  }

  async review(text: string, options: ReviewOptions = {}): Promise<Review> {
    const request = parseRequest(text);
    checkRequest(request, this.#options.network, this.#options.environment.clock.now());
    const bill = billOf(request);
    const { invoice, address } = bill;
    const method = options.method ?? (invoice && !(address && options.amount === 'all') ? 'lightning' : 'onchain');
    if (method === 'onchain' && address) return this.#reviewOnchain(bill, address, options);
    if (method !== 'lightning' || !invoice) {
      const missing = method === 'lightning' ? 'no Lightning invoice' : 'no on-chain address';
      throw new LeydenError('invalidArgument', `This request has ${missing}. Pay it the other way.`);
    }
    try {
      return await this.#reviewLightning(bill, invoice, options);
    } catch (error) {
      const refusal = error instanceof LeydenError && LIGHTNING_CANNOT.includes(error.code) ? error : undefined;
      if (!refusal || !address || options.method) throw error;
      return this.#reviewInstead(bill, address, options, refusal);
    }
  }

  /** Resolves to the id of the payment. A second call, such as a double tap, gets the first one's outcome. */
  async send(reviewId: string): Promise<PaymentId | Txid> {
    const approval = this.#approvals.get(reviewId);
    if (!approval || (!approval.outcome && this.#options.environment.clock.now() > approval.expiresAt)) {
      throw new LeydenError(
        'expired',
        'This review is out of date. Check the activity, then review the payment again.',
      );
    }
    approval.outcome ??= approval.pay();
    try {
      return await approval.outcome;
    } catch (error) {
      approval.outcome = undefined;
      throw error;
    }
  }

  async #reviewLightning(bill: Bill, invoice: Invoice, options: ReviewOptions): Promise<Review> {
    const { node } = this.#options;
    const { description } = bill;
    const wanted = agreedAmount(invoice.amount ?? bill.amount, options.amount);
    if (wanted === undefined) return { kind: 'amountNeeded', method: 'lightning', description };
    if (wanted === 'all')
      throw new LeydenError('invalidAmount', 'Only on-chain coins can be sent all at once. Enter an amount.');
    const chosen = invoice.amount === undefined ? wanted : undefined;
    const { amount, fee, maxFee } = await node.quotePayment(invoice.text, { amount: chosen, maxFee: options.maxFee });
    const id = this.#remember(() => node.payInvoice(invoice.text, { amount: chosen, maxFee }));
    return {
      kind: 'lightning',
      id,
      amount,
      fee,
      maxFee,
      description,
      payee: invoice.payee,
      expiresAt: invoice.expiresAt,
    };
  }

  async #reviewOnchain(bill: Bill, address: Address, options: ReviewOptions): Promise<OnchainReview | AmountNeeded> {
    const { onchain, estimateFeerate, network, environment } = this.#options;
    const { invoice, description } = bill;
    const asked = bill.amount ?? invoice?.amount;
    const wanted = agreedAmount(asked, options.amount);
    if (wanted === undefined) return { kind: 'amountNeeded', method: 'onchain', description };
    if (asked === undefined && wanted !== 'all' && wanted % 1000n !== 0n) {
      throw new LeydenError('invalidAmount', 'An on-chain payment is a whole number of satoshis.');
    }
    // An invoice's fraction of a satoshi rounds up, so that the recipient is not left short.
    const amount = wanted === 'all' ? wanted : toSat(msat(wanted + 999n));
    const plan = onchain.plan(address.script, amount, options.feerate ?? (await estimateFeerate()));
    const id = this.#remember(async () => {
      if (invoice) checkRequest({ kind: 'bolt11', invoice }, network, environment.clock.now());
      return onchain.send(plan, description);
    });
    const fee = toMsat(plan.fee);
    const price = { amount: toMsat(plan.output.amount), fee, maxFee: fee, feerate: plan.feerate };
    return { kind: 'onchain', id, ...price, description, address: address.text };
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

  #remember(pay: Approval['pay']): string {
    const { clock, entropy } = this.#options.environment;
    const id = toHex(entropy(16));
    this.#approvals.set(id, { expiresAt: clock.now() + REVIEW_LIFE_MS, pay });
    const [oldest] = this.#approvals.keys();
    if (oldest && this.#approvals.size > MAX_REVIEWS) this.#approvals.delete(oldest);
    return id;
  }
}
