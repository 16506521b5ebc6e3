import { useCallback } from 'react';
import type { OnchainCoin } from '../../wallet/app-api.ts';
import { CoinRows } from '../components/coin-rows.tsx';
import { Empty } from '../components/empty.tsx';
import { Loading } from '../components/loading.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { useLiveAnswer } from '../state/wallet.ts';
import { api } from '../state/worker.ts';

export default function Coins() {
  const words = t.onchain.frozen;
  const { value: coins, loaded, problem } = useLiveAnswer(useCallback(async () => await api.coins(), []));
  const toggle = useAction(({ outpoint, isFrozen }: OnchainCoin) => api.freezeCoin(outpoint, !isFrozen));
  return (
    <Screen title={words.title} parent="/settings">
      {!loaded && <Loading />}
      <Notice tone="problem">{problem ?? toggle.problem}</Notice>
      {coins?.length === 0 && <Empty icon="chain">{words.none}</Empty>}
      {coins && coins.length > 0 && (
        <fieldset className="choices">
          <legend className="soft">{words.why}</legend>
          <CoinRows coins={coins} canHideAmounts isChecked={(coin) => coin.isFrozen} onToggle={toggle.run} />
          <p className="hint">{words.exception}</p>
        </fieldset>
      )}
    </Screen>
  );
}
