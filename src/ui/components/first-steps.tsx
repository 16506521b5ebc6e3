import { t } from '../languages/words.ts';
import { useWallet } from '../state/wallet.ts';
import { Link } from './link.tsx';

/** Outside the sandbox, the way from an empty wallet to a channel. */
export function FirstSteps() {
  const { channels, balances, provider } = useWallet();
  if (channels.length > 0) return null;
  if (provider) {
    return (
      <section className="card stack tight" data-testid="first-steps">
        <h2>{t.home.steps.title}</h2>
        <p className="hint">{t.home.steps.byProvider}</p>
        <Link to="/receive" className="button primary">
          {t.home.steps.receive}
        </Link>
      </section>
    );
  }
  const hasCoins = balances.onchainSpendable > 0n;
  const waits = !hasCoins && balances.onchainUnconfirmed > 0n;
  return (
    <section className="card stack tight" data-testid="first-steps">
      <h2>{t.home.steps.title}</h2>
      <p className="hint">
        {hasCoins
          ? t.home.steps.hasCoins
          : `${t.home.steps.needsCoins} ${waits ? t.home.steps.waits : t.home.steps.start}`}
      </p>
      {!waits && (
        <Link to={hasCoins ? '/channels/open' : '/receive/onchain'} className="button primary">
          {hasCoins ? t.home.steps.open : t.home.steps.address}
        </Link>
      )}
      <Link to="/settings/provider" className="button quiet">
        {t.home.steps.provider}
      </Link>
    </section>
  );
}
