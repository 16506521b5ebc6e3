/** bLIP 51: a channel that is paid for in advance, over Lightning. */
import type { NetworkName } from '../../bitcoin/networks.ts';
import { MAX_CHANNEL_AMOUNT } from '../../lightning/channel/opening-terms.ts';
import { decodeInvoice } from '../../lightning/invoices/decode.ts';
import type { ChannelOrder, Result } from '../../lightning/liquidity/methods.ts';
import type { Ask } from '../../node/liquidity/client.ts';
import { greatest, least, type Sat, sat, toMsat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { OrderedChannel } from './api.ts';

/** Three months, unless the provider promises less. */
const WANTED_LIFETIME_BLOCKS = 12_960;
/** An hour. Sooner would cost more, and the channel can be used before it confirms. */
const CONFIRMS_WITHIN_BLOCKS = 6;

/** We never buy a balance of our own, so the provider's side is the whole channel. We would refuse a large one. */
export const limitsOf = (info: Result<'lsps1.get_info'>): { min: Sat; max: Sat } => ({
  min: greatest(greatest(info.min_initial_lsp_balance_sat, info.min_channel_balance_sat), sat(1)),
  max: least(least(info.max_initial_lsp_balance_sat, info.max_channel_balance_sat), MAX_CHANNEL_AMOUNT),
});

const dishonest = (what: string) => new LeydenError('malformed', `The provider's order ${what}. Do not pay it.`);

export async function placeOrder(ask: Ask, network: NetworkName, room: Sat): Promise<OrderedChannel> {
  const info = await ask('lsps1.get_info', {});
  if (info.min_initial_client_balance_sat > 0n) {
    throw new LeydenError(
      'unsupportedRequest',
      'The provider sells channels only with a balance in them. Choose another.',
    );
  }
  const { min, max } = limitsOf(info);
  if (room < min || room > max) {
    const [from, to] = [min, max].map((amount) => amount.toLocaleString('en-US'));
    throw new LeydenError(
      'invalidAmount',
      `The provider sells channels of ${from} to ${to} sat. Choose a size in that range.`,
    );
  }
  const terms = {
    lsp_balance_sat: room,
    client_balance_sat: sat(0),
    required_channel_confirmations: info.min_required_channel_confirmations,
    funding_confirms_within_blocks: Math.max(CONFIRMS_WITHIN_BLOCKS, info.min_funding_confirms_within_blocks),
    channel_expiry_blocks: Math.min(WANTED_LIFETIME_BLOCKS, info.max_channel_expiry_blocks),
    announce_channel: false,
  };
  const order = await ask('lsps1.create_order', terms);
  const names = Object.keys(terms) as (keyof typeof terms)[];
  if (names.some((name) => order[name] !== terms[name])) throw dishonest('is not for the channel that was asked for');
  return readOrder(order, network);
}

export async function findOrder(ask: Ask, network: NetworkName, orderId: string): Promise<OrderedChannel> {
  const order = await ask('lsps1.get_order', { order_id: orderId });
  if (order.order_id !== orderId) throw dishonest('is not the one that was asked about');
  return readOrder(order, network);
}

/** Throws unless the invoice asks for exactly the fee that the order names. */
function readOrder(order: ChannelOrder, network: NetworkName): OrderedChannel {
  const { bolt11 } = order.payment;
  if (!bolt11) {
    throw new LeydenError('unsupportedRequest', 'The provider takes no Lightning payment for this. Choose another.');
  }
  const invoice = decodeInvoice(bolt11.invoice);
  if (invoice.network !== network) throw dishonest('has an invoice for another network');
  if (invoice.amount !== toMsat(bolt11.fee_total_sat) || bolt11.order_total_sat !== bolt11.fee_total_sat) {
    throw dishonest('has an invoice for another amount than its fee');
  }
  const pending = bolt11.state === 'EXPECT_PAYMENT' ? 'unpaid' : 'paid';
  const isRefunded = bolt11.state === 'REFUNDED' || bolt11.state === 'CANCELLED';
  return {
    orderId: order.order_id,
    state: ({ CREATED: isRefunded ? 'failed' : pending, COMPLETED: 'opened', FAILED: 'failed' } as const)[
      order.order_state
    ],
    room: order.lsp_balance_sat,
    fee: bolt11.fee_total_sat,
    invoice: bolt11.invoice,
    lifetimeBlocks: order.channel_expiry_blocks,
  };
}
