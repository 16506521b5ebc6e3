import { decodeAddress } from '../../../bitcoin/address.ts';
import { msat, toMsat, toSat } from '../../../values/amounts.ts';
import { LeydenError, present } from '../../../values/errors.ts';
import type { Activity, OnchainActivity, OnchainReview, Wallet } from '../../../wallet/api.ts';
import { endpoint } from '../endpoint.ts';
import { noted, object, optional, type ValuesOf } from '../fields.ts';
import * as s from '../scalars.ts';
import { pageOf, pageRequest, pageWanted } from '../shapes.ts';

const order = {
  address: s.text,
  amount: optional(s.satoshis, 'Give this or `sendAll`.'),
  sendAll: optional(s.boolean, 'Every spendable coin. The reserve for anchor channels stays.'),
  feerate: optional(s.feerate, "By default the server's estimate for about an hour."),
};

const price = { amount: noted(s.satoshis, 'What the recipient gets.'), fee: s.satoshis, feerate: s.feerate };

const transaction = object('Transaction', {
  txid: s.txid,
  kind: s.oneOf('onchain', 'channelOpen', 'channelClose', 'channelSweep', 'channelPenalty', 'channelFee'),
  direction: s.oneOf('sent', 'received'),
  status: noted(s.oneOf('pending', 'succeeded', 'failed'), '`pending` until it is in a block.'),
  amount: s.satoshis,
  fee: noted(s.satoshis, 'Zero unless this wallet alone paid it.'),
  createdAt: s.time,
  confirmations: s.integer,
  address: optional(s.text),
  channelId: optional(s.channelId),
  failure: optional(s.text),
});

const isOnchain = (item: Activity): item is OnchainActivity => item.kind !== 'lightning';

const transactionOf = (item: OnchainActivity) => ({
  ...item,
  txid: item.id,
  amount: toSat(item.amount),
  fee: toSat(item.fee),
});

const sendOrder = {
  ...order,
  paymentId: optional(s.paymentId, 'With one, a repeat gets `duplicatePaymentId`, whose message names the `txid`.'),
};

async function review(wallet: Wallet, { address, amount, sendAll, feerate, paymentId }: ValuesOf<typeof sendOrder>) {
  if ((amount === undefined) === !sendAll) {
    throw new LeydenError('invalidArgument', 'Give either "amountSats" or "sendAll": true.');
  }
  // Only an address: the wallet would take a name or an LNURL too, and go to its server.
  const { text } = decodeAddress(address);
  const options = { method: 'onchain', amount: amount === undefined ? 'all' : toMsat(amount), feerate } as const;
  const found = await wallet.review(text, { ...options, onchainPaymentId: paymentId });
  return present(found.kind === 'onchain' ? found : undefined, 'the price of an on-chain payment');
}

const priceOf = ({ amount, fee, feerate }: OnchainReview) => ({ amount: toSat(amount), fee: toSat(fee), feerate });

export const onchainEndpoints = {
  OnchainReceive: endpoint({
    summary: 'An address of the wallet. It stays the same until it has been paid.',
    effect: 'changes',
    request: {},
    reply: { address: s.text },
    run: (_, { wallet }) => ({ address: wallet.receiveAddress() }),
  }),

  OnchainQuote: endpoint({
    summary: 'What `OnchainSend` would cost.',
    effect: 'reads',
    request: order,
    reply: price,
    run: async (request, { wallet }) => priceOf(await review(wallet, request)),
  }),

  OnchainSend: endpoint({
    summary: 'Pays an address. The transaction is stored, and broadcast until it confirms.',
    effect: 'spends',
    request: sendOrder,
    reply: { txid: s.txid, ...price },
    run(request, { wallet, spending, grant }) {
      async function send() {
        const priced = await review(wallet, request);
        const sent = await spending.outright(grant, msat(priced.amount + priced.fee), () => wallet.send(priced.id));
        return { txid: (sent as OnchainActivity).id, ...priceOf(priced) };
      }
      return request.paymentId ? spending.inTurn(request.paymentId, send) : send();
    },
  }),

  GetTransaction: endpoint({
    summary: 'An on-chain transaction that paid the wallet or spent from it.',
    effect: 'reads',
    request: { txid: s.txid },
    reply: { transaction },
    async run({ txid }, { wallet }) {
      const item = await wallet.activityItem(txid);
      if (item && isOnchain(item)) return { transaction: transactionOf(item) };
      throw new LeydenError('unknownPayment', 'The wallet has no transaction with this id.');
    },
  }),

  ListTransactions: endpoint({
    summary: 'All of those. `limit` counts the Lightning payments between them too, so a page may be short or empty.',
    effect: 'reads',
    request: pageWanted,
    reply: pageOf(transaction),
    async run(page, { wallet }) {
      const { items, next } = await wallet.activity(pageRequest(page));
      return { items: items.filter(isOnchain).map(transactionOf), next };
    },
  }),
};
