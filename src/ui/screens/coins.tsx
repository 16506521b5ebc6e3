import { useCallback, useState } from 'react';
import type { OnchainCoin } from '../../wallet/app-api.ts';
import { Amount } from '../components/amount.tsx';
import { Button } from '../components/button.tsx';
import { COINS_AT_A_TIME, CoinHint } from '../components/coin-picker.tsx';
import { Empty } from '../components/empty.tsx';
import { Loading } from '../components/loading.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { useLiveAnswer } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { formatSats } from '../text/format.ts';

export default function Coins() {
  const words = t.onchain.frozen;
  const { value: coins, loaded, problem } = useLiveAnswer(useCallback(async () => await api.coins(), []));
  const [limit, setLimit] = useState(COINS_AT_A_TIME);
  const toggle = useAction(({ outpoint, isFrozen }: OnchainCoin) => api.freezeCoin(outpoint, !isFrozen));
  return (
    <Screen title={words.title} parent="/settings">
      {!loaded && <Loading />}
      <Notice tone="problem">{problem ?? toggle.problem}</Notice>
      {coins?.length === 0 && <Empty icon="chain">{words.none}</Empty>}
      {coins && coins.length > 0 && (
        <fieldset className="choices">
          <legend className="soft">{words.why}</legend>
          {coins.slice(0, limit).map((coin) => (
            <label key={coin.outpoint} className="choice" data-testid="coin" data-sats={coin.amount}>
              <input type="checkbox" checked={coin.isFrozen} onChange={() => toggle.run(coin)} />
              <span>
                <Amount>{formatSats(coin.amount)}</Amount>
                <CoinHint coin={coin} />
              </span>
            </label>
          ))}
          {coins.length > limit && (
            <Button look="quiet" onClick={() => setLimit(limit + COINS_AT_A_TIME)}>
              {t.onchain.coins.more}
            </Button>
          )}
          <p className="hint">{words.exception}</p>
        </fieldset>
      )}
    </Screen>
  );
}
