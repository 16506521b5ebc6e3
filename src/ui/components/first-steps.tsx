import { useWallet } from '../state/wallet.ts';
import { Link } from './link.tsx';

/** Outside the sandbox, the way from an empty wallet to a channel. */
export function FirstSteps() {
  const { channels, balances, provider } = useWallet();
  if (channels.length > 0) return null;
  if (provider) {
    return (
      <section className="card stack tight" data-testid="first-steps">
        <h2>Charge it up</h2>
        <p className="hint">Ask for a Lightning payment, and your provider opens a channel as it arrives.</p>
        <Link to="/receive" className="button primary">
          Receive a payment
        </Link>
      </section>
    );
  }
  const hasCoins = balances.onchainSpendable > 0n;
  const waits = !hasCoins && balances.onchainUnconfirmed > 0n;
  return (
    <section className="card stack tight" data-testid="first-steps">
      <h2>Charge it up</h2>
      <p className="hint">
        {hasCoins
          ? 'Put some of your coins into a channel with another node, and you can pay over Lightning.'
          : `Lightning needs a channel, and a channel needs coins. ${waits ? 'Yours are waiting for a block.' : 'Start by receiving some on chain.'}`}
      </p>
      {!waits && (
        <Link to={hasCoins ? '/channels/open' : '/receive/onchain'} className="button primary">
          {hasCoins ? 'Open a channel' : 'Show my address'}
        </Link>
      )}
      <Link to="/settings/provider" className="button quiet">
        Or choose a provider
      </Link>
    </section>
  );
}
