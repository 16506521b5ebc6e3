import { decodeInvoice } from '../../../lightning/invoices/decode.ts';
import { LeydenError } from '../../../values/errors.ts';
import { endpoint } from '../endpoint.ts';
import { noted, object, optional } from '../fields.ts';
import * as s from '../scalars.ts';
import { payment } from '../shapes.ts';
import { maxFee, payOptions, payWithinBudget } from './paying.ts';

const wanted = {
  amount: optional(s.millisatoshis, 'Leave out to let the payer choose.'),
  description: optional(s.text),
  expirySeconds: optional(s.integer, 'One hour by default.'),
};

const created = {
  invoice: s.text,
  paymentHash: s.paymentHash,
  paymentId: noted(s.paymentId, 'The id that the payment will have once it arrives.'),
  expiresAt: s.time,
};

const channelPrice = object('ChannelPrice', {
  fee: optional(s.millisatoshis, 'Absent if the payer chooses the amount.'),
  minFee: s.millisatoshis,
  proportional: noted(s.integer, 'Millionths of the payment.'),
  minAmount: s.millisatoshis,
  maxAmount: s.millisatoshis,
  lifetimeBlocks: s.integer,
});

const bill = { invoice: s.text, amount: optional(s.millisatoshis, 'Needed if the invoice names none.') };

export const bolt11Endpoints = {
  Bolt11Receive: endpoint({
    summary: 'Makes an invoice. `paymentReceived` tells when it is paid.',
    effect: 'changes',
    request: { ...wanted, maxChannelFee: optional(s.millisatoshis, 'The most for a new channel. Zero asks for none.') },
    reply: {
      ...created,
      newChannel: optional(channelPrice, 'Present if the provider will open a channel, and keep this of the payment.'),
      channelProblem: optional(s.text, 'Why the provider gives no channel, though one is needed.'),
    },
    run: (request, { wallet }) => wallet.requestPayment(request),
  }),

  Bolt11Quote: endpoint({
    summary: 'What `Bolt11Send` would cost.',
    effect: 'reads',
    request: { ...bill, maxFee },
    reply: {
      amount: s.millisatoshis,
      fee: noted(s.millisatoshis, 'Of the routes that would be tried first.'),
      maxFee: s.millisatoshis,
    },
    run: ({ invoice, ...options }, { node }) => node.quotePayment(invoice, options),
  }),

  Bolt11Send: endpoint({
    summary: 'Pays an invoice.',
    effect: 'spends',
    request: { ...bill, ...payOptions },
    reply: { payment },
    async run({ invoice, amount: given, ...options }, call) {
      const amount = given ?? decodeInvoice(invoice).amount;
      if (amount === undefined)
        throw new LeydenError('invalidAmount', 'This invoice names no amount. Give "amountMsat".');
      return {
        payment: await payWithinBudget(amount, options, call, (terms) =>
          call.node.payInvoice(invoice, { amount, ...terms }),
        ),
      };
    },
  }),

  Bolt11Hold: endpoint({
    summary: 'Makes a hold invoice. Its payment raises `paymentClaimable`, and waits to be claimed or failed.',
    effect: 'changes',
    request: {
      paymentHash: noted(s.paymentHash, 'Never use one twice.'),
      ...wanted,
      holdBlocks: optional(s.integer, 'The least that you will have to decide in; 72 by default.'),
    },
    reply: created,
    run: ({ description = '', ...request }, { node }) => node.createHoldInvoice({ ...request, description }),
  }),

  Bolt11ClaimHeld: endpoint({
    summary: 'Takes a held payment. Check its `status`: it is `failed` if this came too late.',
    effect: 'changes',
    request: { preimage: s.bytes32 },
    reply: { payment },
    run: async ({ preimage }, { node }) => ({ payment: await node.claimHeldPayment(preimage) }),
  }),

  Bolt11FailHeld: endpoint({
    summary: 'Sends a held payment back.',
    effect: 'changes',
    request: { paymentHash: s.paymentHash },
    reply: { payment },
    run: async ({ paymentHash }, { node }) => ({ payment: await node.failHeldPayment(paymentHash) }),
  }),
};
