import { openingFee } from '../../lightning/liquidity/fees.ts';
import type { OpeningFeeParams } from '../../lightning/liquidity/methods.ts';
import type { ChannelDetails } from '../../node/api.ts';
import { greatest, type Msat, msat } from '../../values/amounts.ts';
import { parseDatetime } from '../../values/datetime.ts';
import { LeydenError } from '../../values/errors.ts';
import type { ChannelPrice } from './api.ts';

/** An invoice cannot outlast its price, and a payer needs some time. */
const MIN_VALIDITY_MS = 120_000;
/** With less room than this, an invoice for any amount would hardly ever be payable. */
const MIN_USEFUL_ROOM = msat(1_000_000);

/** A peer that is away counts: it may well be back by the time that someone pays, and a channel costs money. */
export function isRoomShort(channels: readonly ChannelDetails[], amount: Msat = MIN_USEFUL_ROOM): boolean {
  return channels.reduce((room, { state, receivable }) => (state === 'open' ? room + receivable : room), 0n) < amount;
}

export interface PricedOffer {
  /** To be sent back as it came. */
  readonly params: OpeningFeeParams;
  readonly price: ChannelPrice;
  /** Milliseconds since the epoch. */
  readonly validUntil: number;
}

function offerOf(params: OpeningFeeParams, amount: Msat | undefined): PricedOffer {
  const price = {
    fee: amount && openingFee(params, amount),
    minFee: params.min_fee_msat,
    proportional: params.proportional,
    minAmount: greatest(params.min_payment_size_msat, msat(params.min_fee_msat + 1n)),
    maxAmount: params.max_payment_size_msat,
    lifetimeBlocks: params.min_lifetime,
  };
  return { params, price, validUntil: parseDatetime(params.valid_until) };
}

const fits = ({ fee, minAmount, maxAmount }: ChannelPrice, amount: Msat | undefined): boolean =>
  amount === undefined || (amount >= minAmount && amount <= maxAmount && fee !== undefined && fee < amount);

const cheaperFirst = ({ price: a }: PricedOffer, { price: b }: PricedOffer): number =>
  Number((a.fee ?? a.minFee) - (b.fee ?? b.minFee)) || a.proportional - b.proportional;

const inSats = (amount: bigint): string => `${(amount / 1000n).toLocaleString('en-US')} sat`;

/**
 * The cheapest entry of a provider's menu that suits `amount`, and lets us hold the provider to `delay` blocks after it
 * force-closes. Throws `invalidAmount` or `serverRefused` if there is none.
 */
export function cheapestOffer(
  menu: readonly OpeningFeeParams[],
  { amount, delay, now }: { readonly amount?: Msat; readonly delay: number; readonly now: number },
): PricedOffer {
  const current = menu
    .map((params) => offerOf(params, amount))
    .filter(({ validUntil, price }) => validUntil >= now + MIN_VALIDITY_MS && price.proportional < 1_000_000)
    .sort(cheaperFirst);
  if (current.length === 0) {
    throw new LeydenError('serverRefused', 'The provider has no channel to offer just now. Try again later.');
  }
  const safe = current.filter(({ params }) => params.max_client_to_self_delay >= delay);
  if (!safe[0]) {
    throw new LeydenError(
      'serverRefused',
      `The provider will not give this wallet ${delay} blocks in which to catch a cheat. Choose another.`,
    );
  }
  const offer = safe.find(({ price }) => fits(price, amount));
  if (offer) return offer;
  const { minAmount, maxAmount } = safe[0].price;
  throw new LeydenError(
    'invalidAmount',
    `The provider opens a channel for payments of ${inSats(minAmount + 999n)} to ${inSats(maxAmount)}. Ask for an amount in that range.`,
  );
}
