import { endpoint } from '../endpoint.ts';
import { list, optional } from '../fields.ts';
import * as s from '../scalars.ts';
import { customRecord, pageOf, pageRequest, pageWanted, payment } from '../shapes.ts';
import { paymentAfter, payOptions, payWithinBudget, waitSeconds } from './paying.ts';

export const paymentEndpoints = {
  KeysendSend: endpoint({
    summary: 'Pays a node without an invoice.',
    effect: 'spends',
    request: { nodeId: s.nodeId, amount: s.millisatoshis, customRecords: optional(list(customRecord)), ...payOptions },
    reply: { payment },
    run: async ({ nodeId, amount, customRecords, ...options }, call) => ({
      payment: await payWithinBudget(amount, options, call, (terms) =>
        call.node.keysend({ payee: nodeId, amount }, { customRecords, ...terms }),
      ),
    }),
  }),

  GetPayment: endpoint({
    summary: 'A Lightning payment. An invoice of ours has none until it is paid.',
    effect: 'reads',
    request: { paymentId: s.paymentId, waitSeconds },
    reply: { payment },
    run: async ({ paymentId, waitSeconds }, call) => ({ payment: await paymentAfter(paymentId, waitSeconds, call) }),
  }),

  ListPayments: endpoint({
    summary: 'Lightning payments, sent and received.',
    effect: 'reads',
    request: pageWanted,
    reply: pageOf(payment),
    run: (page, { node }) => node.listPayments(pageRequest(page)),
  }),

  AbandonPayment: endpoint({
    summary: 'Stops retrying a payment. Parts that are out cannot be called back, so it may still succeed.',
    effect: 'changes',
    request: { paymentId: s.paymentId },
    reply: {},
    async run({ paymentId }, { node }) {
      await node.abandonPayment(paymentId);
      return {};
    },
  }),
};
