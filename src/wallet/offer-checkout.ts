/** Reviews of BOLT 12 offers and refunds. */
import { amountDue, type Offer } from '../lightning/offers/offer.ts';
import type { Refund } from '../lightning/offers/refund.ts';
import { feeLimitFor } from '../lightning/payments/order.ts';
import type { LightningNode } from '../node/api.ts';
import type { Environment } from '../node/ports/environment.ts';
import type { Msat } from '../values/amounts.ts';
import { toHex } from '../values/bytes.ts';
import { LeydenError } from '../values/errors.ts';
import type { PaymentId } from '../values/ids.ts';
import type { Balances } from './api.ts';
import type { Approvals } from './approvals.ts';
import { checkedNote, inSats, lightningAmount, receivablePart } from './choices.ts';
import type { Notes } from './notes.ts';
import type { Review, ReviewOptions } from './review.ts';

/** The note comes back in the invoice, and the whole of it should still fit a message of the usual size. */
const MAX_NOTE_LENGTH = 200;

export interface OfferCheckoutOptions {
  readonly node: Pick<LightningNode, 'payOffer' | 'claimRefund'>;
  readonly environment: Environment;
  readonly notes: Pick<Notes, 'noteSent'>;
  readonly balances: () => Balances;
}

/** What came with an offer, from the URI that carried it or the name that led to it. */
interface Surroundings {
  readonly amount?: Msat;
  readonly description?: string;
  readonly recipient?: string;
  readonly name?: { readonly user: string; readonly domain: string };
}

export class OfferCheckout {
  readonly #options: OfferCheckoutOptions;
  readonly #approvals: Approvals;

  constructor(options: OfferCheckoutOptions, approvals: Approvals) {
    this.#options = options;
    this.#approvals = approvals;
  }

  /** The recipient hears nothing until the person has agreed. */
  reviewOffer(
    offer: Offer,
    { recipient, description, name, amount: suggested }: Surroundings,
    options: ReviewOptions,
  ): Review {
    const { node, notes, balances, environment } = this.#options;
    const { issuer, maxQuantity, expiresAt } = offer;
    const shown = { recipient, issuer, description, maxQuantity, maxNoteLength: MAX_NOTE_LENGTH };
    const quantity = options.quantity ?? (maxQuantity === undefined ? undefined : 1);
    const asked = offer.amount === undefined ? suggested : amountDue(offer, { quantity });
    const wanted = lightningAmount(asked, options.amount);
    if (wanted === undefined) return { kind: 'amountNeeded', method: 'lightning', ...shown };
    const amount = amountDue(offer, { amount: wanted, quantity });
    const maxFee = feeLimitFor(amount, options.maxFee);
    const note = checkedNote(options.note, MAX_NOTE_LENGTH);
    const { sendable } = balances();
    if (amount > sendable) {
      throw new LeydenError(
        'insufficientFunds',
        `This takes ${inSats(amount)}, and your channels can send ${inSats(sendable)} now. Add funds to a channel, or wait for its peer to connect.`,
      );
    }
    const paymentId = toHex(environment.entropy(32)) as PaymentId;
    const id = this.#approvals.remember(async () => {
      if (recipient) await notes.noteSent(paymentId, { recipient });
      return node.payOffer(offer.text, { amount, quantity, payerNote: note, name, maxFee, paymentId });
    });
    // Behind blinded paths, the issuer's id is a key for this offer alone.
    const payee = offer.paths.length === 0 ? offer.issuerId : undefined;
    return { kind: 'offer', id, amount, maxFee, ...shown, payee, quantity, note, expiresAt };
  }

  reviewRefund({ text, amount, description }: Refund, options: ReviewOptions): Review {
    const { node, balances } = this.#options;
    lightningAmount(amount, options.amount);
    const range = receivablePart({ minAmount: amount, maxAmount: amount }, balances().receivable);
    const id = this.#approvals.remember(async () => {
      const { paymentId } = await node.claimRefund(text);
      return { kind: 'claim', id: paymentId, status: 'pending', amount };
    });
    return { kind: 'claim', id, source: 'refund', amount, ...range, description: description || undefined };
  }
}
