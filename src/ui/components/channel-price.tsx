import { useCallback } from 'react';
import { type Msat, msat } from '../../values/amounts.ts';
import type { ChannelPrice } from '../../wallet/app-api.ts';
import { locale, t } from '../languages/words.ts';
import { type Answer, useLiveAnswer } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { formatExact, formatRounded } from '../text/format.ts';

const formatShare = (millionths: number): string =>
  (millionths / 1e6).toLocaleString(locale, { style: 'percent', maximumFractionDigits: 4 });

/** What a new channel would cost for `amount`. It has no value where none is needed, and never another amount's. */
export function useChannelPrice(amount: Msat | undefined): Answer<ChannelPrice> {
  const { value, problem } = useLiveAnswer(
    useCallback(async () => ({ amount, price: await api.channelPrice(amount) }), [amount]),
  );
  const loaded = !problem && value !== undefined && value.amount === amount;
  return { loaded, problem, value: loaded ? value.price : undefined };
}

function sentence({ fee, minFee, proportional, minAmount, maxAmount }: ChannelPrice, amount: Msat | undefined): string {
  if (fee !== undefined && amount !== undefined) {
    return t.channels.price.exact(formatExact(fee), formatExact(msat(amount - fee)));
  }
  const [min, max] = [formatRounded(msat(minAmount + 999n)), formatRounded(maxAmount)];
  return t.channels.price.range(min, max, formatShare(proportional), formatExact(minFee));
}

export function ChannelFee({ price, amount }: { price: ChannelPrice; amount?: Msat }) {
  return (
    <p className="card hint" role="status" data-testid="receive-fee" data-msat={price.fee?.toString()}>
      {sentence(price, amount)}
    </p>
  );
}
