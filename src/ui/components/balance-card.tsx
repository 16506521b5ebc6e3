import type { CSSProperties } from 'react';
import { t } from '../languages/words.ts';
import { hideAmounts, useAreAmountsHidden } from '../state/hidden-amounts.ts';
import { useWallet } from '../state/wallet.ts';
import { splitBalance } from '../text/balance-parts.ts';
import { shareOf } from '../text/channel-words.ts';
import { formatRounded } from '../text/format.ts';
import { Balance } from './balance.tsx';
import { Health } from './connection-status.tsx';
import { Icon } from './icon.tsx';
import { Jar } from './jar.tsx';
import { LocalAmount } from './local-amount.tsx';

/** All the user's money as one figure, then where it is. */
export function BalanceCard() {
  const { balances, channels, sandbox } = useWallet();
  const isHidden = useAreAmountsHidden();
  const { total, parts } = splitBalance(balances);
  const toggle = isHidden ? t.home.show : t.home.hide;
  const fit = { '--length': isHidden ? 1 : formatRounded(total).length } as CSSProperties;
  return (
    <section className="balance-card" aria-label={t.home.balance}>
      <div>
        <p className="balance-name">
          {t.home.balance}
          <button
            type="button"
            className="icon-button"
            aria-label={toggle}
            title={toggle}
            onClick={() => hideAmounts(!isHidden)}
          >
            <Icon name={isHidden ? 'eyeShut' : 'eye'} />
          </button>
        </p>
        <p className="figure" style={fit} aria-live="polite" aria-atomic>
          <Balance amount={total} testId="balance-total" />
          {!isHidden && <LocalAmount amount={total} />}
        </p>
      </div>
      <Jar
        charge={shareOf(channels.filter(({ state }) => state === 'open'))}
        charging={sandbox?.topUp.kind === 'running'}
      />
      <Health />
      <dl>
        {parts.map(({ kind, amount, isOfThat }) => (
          <div key={kind} className={isOfThat ? 'of-that' : undefined}>
            <dt>{t.home.parts[kind]}</dt>
            <dd>
              <Balance amount={amount} testId={`balance-${kind}`} />
            </dd>
          </div>
        ))}
      </dl>
    </section>
  );
}
