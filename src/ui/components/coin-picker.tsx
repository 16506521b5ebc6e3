import { useCallback, useState } from 'react';
import { total } from '../../values/amounts.ts';
import type { OnchainCoin } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { useLiveAnswer } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { abbreviate, formatSats } from '../text/format.ts';
import { Button } from './button.tsx';
import { Notice } from './notice.tsx';

/** Anyone can send a wallet thousands of coins. */
export const COINS_AT_A_TIME = 30;

function noteOn({ isSpendable, confirmations }: OnchainCoin): string | undefined {
  if (!isSpendable) return t.onchain.coins.waiting;
  return confirmations === 0 ? t.onchain.coins.unconfirmed : undefined;
}

export function CoinHint({ coin }: { coin: OnchainCoin }) {
  return (
    <span className="hint" title={coin.outpoint}>
      <span className="code">{abbreviate(coin.address)}</span>
      {coin.isFrozen && ` · ${t.onchain.frozen.mark}`}
      {noteOn(coin) && ` · ${noteOn(coin)}`}
    </span>
  );
}

/** `value` holds outpoints. One that has been spent meanwhile drops out at the next change. */
export function CoinPicker({ value, onChange }: { value: readonly string[]; onChange(value: string[]): void }) {
  const { value: coins = [], problem } = useLiveAnswer(useCallback(async () => await api.coins(), []));
  const [limit, setLimit] = useState(COINS_AT_A_TIME);
  const picked = new Set(value);
  const chosen = coins.filter(({ outpoint, isSpendable }) => isSpendable && picked.has(outpoint));
  const toggle = (coin: OnchainCoin) =>
    onChange(
      (chosen.includes(coin) ? chosen.filter((each) => each !== coin) : [...chosen, coin]).map(
        ({ outpoint }) => outpoint,
      ),
    );
  return (
    <fieldset className="choices">
      <legend className="label">{t.onchain.coins.title}</legend>
      <Notice tone="problem">{problem}</Notice>
      {coins.slice(0, limit).map((coin) => (
        <label key={coin.outpoint} className="choice" data-testid="coin" data-sats={coin.amount}>
          <input
            type="checkbox"
            checked={chosen.includes(coin)}
            disabled={!coin.isSpendable}
            onChange={() => toggle(coin)}
          />
          <span>
            {formatSats(coin.amount)}
            <CoinHint coin={coin} />
          </span>
        </label>
      ))}
      {coins.length > limit && (
        <Button look="quiet" onClick={() => setLimit(limit + COINS_AT_A_TIME)}>
          {t.onchain.coins.more}
        </Button>
      )}
      <p className="hint" role="status">
        {t.onchain.coins.chosen(formatSats(total(chosen)))}
      </p>
    </fieldset>
  );
}
