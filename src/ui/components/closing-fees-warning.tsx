import { sat } from '../../values/amounts.ts';
import { t } from '../languages/words.ts';
import { useWallet } from '../state/wallet.ts';
import { formatSats } from '../text/format.ts';
import { Link } from './link.tsx';
import { Notice } from './notice.tsx';

/** An anchor channel's commitment pays little, and only the wallet's own coins can hurry it when a deadline nears. */
export function ClosingFeesWarning() {
  const { balances, status } = useWallet();
  const missing = sat(balances.onchainReserve - balances.onchainConfirmed - balances.onchainUnconfirmed);
  if (missing <= 0n || !status.synced) return null;
  const words = t.channels.closingFees;
  return (
    <Notice tone="caution">
      <strong data-testid="closing-fees-warning">{words.title}</strong> {words.why(formatSats(missing))}{' '}
      <Link to="/receive/onchain" className="text-link">
        {words.action}
      </Link>
    </Notice>
  );
}
