import { useCallback } from 'react';
import { total } from '../../values/amounts.ts';
import type { OnchainCoin } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { useLiveAnswer } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { formatSats } from '../text/format.ts';
import { CoinRows } from './coin-rows.tsx';
import { Notice } from './notice.tsx';

/** `value` holds outpoints. One that has been spent meanwhile drops out at the next change. */
export function CoinPicker({ value, onChange }: { value: readonly string[]; onChange(value: string[]): void }) {
  const { value: coins = [], problem } = useLiveAnswer(useCallback(async () => await api.coins(), []));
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
      <CoinRows
        coins={coins}
        isChecked={(coin) => chosen.includes(coin)}
        isDisabled={(coin) => !coin.isSpendable}
        onToggle={toggle}
      />
      <p className="hint" role="status">
        {t.onchain.coins.chosen(formatSats(total(chosen)))}
      </p>
    </fieldset>
  );
}
