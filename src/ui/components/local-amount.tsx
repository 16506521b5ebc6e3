import type { Msat } from '../../values/amounts.ts';
import { t } from '../languages/words.ts';
import { useHasPassed } from '../state/has-passed.ts';
import { useWallet } from '../state/wallet.ts';
import { formatWhen } from '../text/format.ts';
import { formatLocal } from '../text/local-currency.ts';

/** What an amount is worth now in the user's currency. Nothing, unless a price source is on and has answered. */
export function LocalAmount({ amount }: { amount: Msat }) {
  const { rate } = useWallet().price;
  const isStale = useHasPassed(rate?.staleAt);
  if (!rate) return null;
  return (
    <span className="local-amount" data-testid="local-amount" data-stale={isStale}>
      {formatLocal(amount, rate)}
      {isStale && ` · ${t.money.oldRate(formatWhen(rate.time))}`}
    </span>
  );
}
