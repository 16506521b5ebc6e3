/** Finds out what an LNURL is for, and reviews that. */
import type { NetworkName } from '../../bitcoin/networks.ts';
import { checkInvoice } from '../../lightning/invoices/invoice.ts';
import type { CreatedInvoice, LightningNode } from '../../node/api.ts';
import type { Environment } from '../../node/ports/environment.ts';
import type { Http } from '../../node/ports/http.ts';
import { toHex } from '../../values/bytes.ts';
import { hasCode, LeydenError } from '../../values/errors.ts';
import type { PaymentId } from '../../values/ids.ts';
import { displayText, quoted } from '../../values/text.ts';
import type { Balances, PaymentWanted } from '../api.ts';
import type { Approvals } from '../approvals.ts';
import { amountWithin, checkedNote, receivablePart } from '../choices.ts';
import type { Notes } from '../notes.ts';
import type { ExtendedKey } from '../onchain/bip32.ts';
import { schemeFor } from '../requests/lnurl.ts';
import type { NameRequest } from '../requests/request.ts';
import type { Review, ReviewOptions } from '../review.ts';
import { type Challenge, logIn, readChallenge } from './login.ts';
import { fetchInvoice, readPayTerms } from './pay.ts';
import { type Fields, LnurlServer } from './server.ts';

/** However it is written, this many characters fit the 639 bytes of an invoice's description. */
const MAX_DESCRIPTION_LENGTH = 200;

export interface LnurlCheckoutOptions {
  readonly network: NetworkName;
  readonly node: Pick<LightningNode, 'quotePayment' | 'payInvoice'>;
  readonly environment: Environment;
  readonly http?: Http;
  readonly notes: Pick<Notes, 'noteSent'>;
  readonly balances: () => Balances;
  readonly requestPayment: (wanted: PaymentWanted) => Promise<CreatedInvoice>;
  readonly loginRoot: ExtendedKey;
}

export class LnurlCheckout {
  readonly #options: LnurlCheckoutOptions;
  readonly #approvals: Approvals;

  constructor(options: LnurlCheckoutOptions, approvals: Approvals) {
    this.#options = options;
    this.#approvals = approvals;
  }

  async review(url: string, options: ReviewOptions): Promise<Review> {
    const server = this.#serverAt(url, options);
    // Asking a login's URL is the login, so it waits for the person's word.
    const challenge = readChallenge(server);
    if (challenge) return this.#reviewLogin(server, challenge);
    const fields = await server.get(server.url);
    if (fields.tag === 'payRequest') return this.#reviewPayment(server, fields, server.domain, options);
    if (fields.tag === 'withdrawRequest') return this.#reviewWithdrawal(server, fields, options);
    if (typeof fields.tag !== 'string') throw server.fault('did not say what this code is for');
    throw new LeydenError(
      'unsupportedRequest',
      `This LNURL is a ${quoted(fields.tag)}, which Leyden does not support. It can pay, withdraw and log in.`,
    );
  }

  /** LUD-16. An address can only ever be paid. */
  async reviewAddress({ name, user, domain }: NameRequest, options: ReviewOptions): Promise<Review> {
    const scheme = schemeFor(domain.replace(/:\d+$/, ''));
    const server = this.#serverAt(`${scheme}://${domain}/.well-known/lnurlp/${user}`, options);
    const fields = await server.get(server.url);
    if (fields.tag !== 'payRequest') throw server.fault('does not take payments for this name');
    return this.#reviewPayment(server, fields, name, options);
  }

  #serverAt(url: string, { method }: ReviewOptions): LnurlServer {
    const { http, network } = this.#options;
    if (method === 'onchain') {
      throw new LeydenError('invalidArgument', 'This request has no on-chain address. Pay it the other way.');
    }
    if (!http) throw new LeydenError('unsupportedRequest', 'LNURL needs a wallet opened with the option `http`.');
    return new LnurlServer(url, http, network);
  }

  async #reviewPayment(
    server: LnurlServer,
    fields: Fields,
    recipient: string,
    options: ReviewOptions,
  ): Promise<Review> {
    const { node, notes, network, environment } = this.#options;
    const terms = readPayTerms(server, fields);
    const { description, minAmount, maxAmount, maxNoteLength } = terms;
    const shown = { recipient, description, maxNoteLength };
    const wanted = amountWithin(terms, options.amount);
    if (wanted === undefined) return { kind: 'amountNeeded', method: 'lightning', ...shown, minAmount, maxAmount };
    const note = checkedNote(options.note, maxNoteLength);
    const { invoice, successAction } = await fetchInvoice(server, terms, wanted, note);
    checkInvoice(invoice, network, environment.clock.now());
    const { amount, fee, maxFee } = await node.quotePayment(invoice.text, { maxFee: options.maxFee });
    const paymentId = toHex(environment.entropy(32)) as PaymentId;
    const id = this.#approvals.remember(async () => {
      // Stored first, so that no crash can leave a payment without what it bought.
      await notes.noteSent(paymentId, { recipient, description, successAction });
      return node.payInvoice(invoice.text, { maxFee, paymentId });
    });
    return { kind: 'lightning', id, amount, fee, maxFee, ...shown, payee: invoice.payee, expiresAt: invoice.expiresAt };
  }

  /** LUD-03. */
  #reviewWithdrawal(server: LnurlServer, fields: Fields, options: ReviewOptions): Review {
    const { balances, requestPayment } = this.#options;
    const { k1, defaultDescription: words } = fields;
    const { domain } = server;
    if (typeof k1 !== 'string' || displayText(k1) !== k1) throw server.fault('gave no key for the withdrawal');
    const callback = server.callbackOf(fields);
    const range = receivablePart(server.rangeOf(fields.minWithdrawable, fields.maxWithdrawable), balances().receivable);
    const amount = amountWithin(range, options.amount) ?? range.maxAmount;
    const description = typeof words === 'string' ? displayText(words.slice(0, MAX_DESCRIPTION_LENGTH)) : undefined;
    // One invoice for every try, since a try that got no answer may have been heard.
    let created: CreatedInvoice | undefined;
    const id = this.#approvals.remember(async () => {
      created ??= await requestPayment({ amount, description: description || `Withdrawal from ${domain}` });
      try {
        await server.submit(callback, { k1, pr: created.invoice });
      } catch (error) {
        if (!hasCode(error, 'connectionFailed')) throw error;
        throw new LeydenError(error.code, `${error.message} The money may still arrive: check the activity.`);
      }
      return { kind: 'claim', id: created.paymentId, status: 'pending', amount };
    });
    return { kind: 'claim', id, source: 'withdrawal', amount, ...range, domain, description };
  }

  #reviewLogin(server: LnurlServer, challenge: Challenge): Review {
    const { domain } = server;
    const id = this.#approvals.remember(async () => {
      const key = await logIn(server, challenge, this.#options.loginRoot);
      return { kind: 'login', id: key, status: 'succeeded', domain };
    });
    return { kind: 'login', id, domain, action: challenge.action };
  }
}
