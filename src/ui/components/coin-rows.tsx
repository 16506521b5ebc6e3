import { useState } from 'react';
import type { OnchainCoin } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { abbreviate, formatSats } from '../text/format.ts';
import { Amount } from './amount.tsx';
import { Button } from './button.tsx';

/** Anyone can send a wallet thousands of coins. */
const COINS_AT_A_TIME = 30;

function noteOn({ isSpendable, confirmations }: OnchainCoin): string | undefined {
  if (!isSpendable) return t.onchain.coins.waiting;
  return confirmations === 0 ? t.onchain.coins.unconfirmed : undefined;
}

function CoinHint({ coin }: { coin: OnchainCoin }) {
  return (
    <span className="hint" title={coin.outpoint}>
      <span className="code">{abbreviate(coin.address)}</span>
      {coin.isFrozen && ` · ${t.onchain.frozen.mark}`}
      {noteOn(coin) && ` · ${noteOn(coin)}`}
    </span>
  );
}

interface CoinRowsProps {
  coins: readonly OnchainCoin[];
  /** Whether "Hide amounts" covers them. It must not where they are about to be spent. */
  canHideAmounts?: boolean;
  isChecked(coin: OnchainCoin): boolean;
  isDisabled?(coin: OnchainCoin): boolean;
  onToggle(coin: OnchainCoin): void;
}

/** A checkbox for each coin, to go in a `fieldset`. */
export function CoinRows({ coins, canHideAmounts, isChecked, isDisabled, onToggle }: CoinRowsProps) {
  const [limit, setLimit] = useState(COINS_AT_A_TIME);
  return (
    <>
      {coins.slice(0, limit).map((coin) => (
        <label key={coin.outpoint} className="choice" data-testid="coin" data-sats={coin.amount}>
          <input
            type="checkbox"
            checked={isChecked(coin)}
            disabled={isDisabled?.(coin)}
            onChange={() => onToggle(coin)}
          />
          <span>
            {canHideAmounts ? <Amount>{formatSats(coin.amount)}</Amount> : formatSats(coin.amount)}
            <CoinHint coin={coin} />
          </span>
        </label>
      ))}
      {coins.length > limit && (
        <Button look="quiet" onClick={() => setLimit(limit + COINS_AT_A_TIME)}>
          {t.onchain.coins.more}
        </Button>
      )}
    </>
  );
}
