import type { WalletView } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { useWallet } from '../state/wallet.ts';
import { formatNumber } from '../text/format.ts';
import { Icon } from './icon.tsx';
import { Link } from './link.tsx';

function connectionOf({ status, channels }: WalletView): keyof typeof t.home.connection {
  if (!status.connected) return status.chainProblem ? 'offline' : 'connecting';
  if (!status.synced || status.chainProblem) return 'syncing';
  return channels.some(({ state, isUsable }) => state === 'open' && !isUsable) ? 'peerAway' : 'online';
}

/** Whether the wallet is connected, caught up and backed up. */
export function Health() {
  const wallet = useWallet();
  const connection = connectionOf(wallet);
  const { state } = wallet.backup;
  const isSound = state === 'current' || state === 'catchingUp';
  return (
    <div className="health">
      <p className="connection" role="status" data-testid="connection" data-connection={connection}>
        {t.home.connection[connection]}
      </p>
      {/* Not announced: it changes with every payment, and a backup in trouble has a notice of its own. */}
      <Link to="/settings/backup" data-testid="backup-mark" data-state={state} data-sound={isSound}>
        <Icon name={isSound ? (state === 'current' ? 'check' : 'clock') : 'alert'} />
        {t.home.backup[state]}
      </Link>
      {connection === 'syncing' && <SyncProgress />}
    </div>
  );
}

/** The wallet checks all the blocks that it missed in one go, so the bar has no share to show. */
function SyncProgress() {
  const { height, tipHeight = height } = useWallet().status;
  const missed = tipHeight - height;
  // A new wallet has no block yet, and starts at the tip.
  if (height === 0 || missed <= 0) return null;
  const words = t.home.checking(missed, formatNumber(missed));
  return (
    <>
      <progress aria-label={words} />
      <span aria-hidden>{words}</span>
    </>
  );
}

/** For every screen but the home screen, which says more. */
export function OfflineMark() {
  if (connectionOf(useWallet()) !== 'offline') return null;
  return (
    <p className="offline-mark" aria-live="polite" data-testid="offline-mark">
      {t.common.offline}
    </p>
  );
}
