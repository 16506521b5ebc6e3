import { amountDue, decodeOffer } from '../../../lightning/offers/offer.ts';
import { endpoint } from '../endpoint.ts';
import { noted, optional } from '../fields.ts';
import * as s from '../scalars.ts';
import { payment } from '../shapes.ts';
import { maxFee, payOptions, payWithinBudget } from './paying.ts';

export const bolt12Endpoints = {
  Bolt12Receive: endpoint({
    summary: 'Makes an offer, which can be paid any number of times and cannot be withdrawn.',
    effect: 'changes',
    request: {
      amount: optional(s.millisatoshis, 'For each item. Leave out to let the payer choose.'),
      description: optional(s.text, 'Needed with an amount.'),
      issuer: optional(s.text),
      expiresAt: optional(s.time),
      maxQuantity: optional(s.integer, 'How many items one payment may buy.'),
    },
    reply: { offer: s.text, offerId: noted(s.offerId, 'Comes back in the `context` of each payment to it.') },
    run: (terms, { node }) => node.createOffer(terms),
  }),

  Bolt12Send: endpoint({
    summary: "Asks an offer's issuer for an invoice, and pays it.",
    effect: 'spends',
    request: {
      offer: s.text,
      amount: optional(s.millisatoshis, 'For the whole quantity. Needed if the offer names none.'),
      quantity: optional(s.integer),
      payerNote: optional(s.text),
      ...payOptions,
    },
    reply: { payment },
    run: async ({ offer, amount, quantity, payerNote, ...options }, call) => ({
      payment: await payWithinBudget(amountDue(decodeOffer(offer), { amount, quantity }), options, call, (terms) =>
        call.node.payOffer(offer, { amount, quantity, payerNote, ...terms }),
      ),
    }),
  }),

  Bolt12CreateRefund: endpoint({
    summary: 'Makes a code that pays whoever claims it first. Until then it is a pending payment.',
    effect: 'spendsUnmetered',
    request: {
      amount: s.millisatoshis,
      description: optional(s.text),
      expirySeconds: optional(s.integer, 'A day by default.'),
      maxFee,
    },
    reply: { refund: s.text, paymentId: s.paymentId },
    run: (request, { wallet }) => wallet.createRefund(request),
  }),

  Bolt12ClaimRefund: endpoint({
    summary: 'Sends an invoice to whoever made a refund. `paymentReceived` follows if they pay.',
    effect: 'changes',
    request: { refund: s.text },
    reply: { paymentId: s.paymentId },
    run: ({ refund }, { node }) => node.claimRefund(refund),
  }),
};
