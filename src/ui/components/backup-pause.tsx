import { t } from '../languages/words.ts';
import { useWallet } from '../state/wallet.ts';
import { Link } from './link.tsx';
import { Notice } from './notice.tsx';

/** Says that Lightning waits for the backup, if it does. The backup's own screen says why. */
export function BackupPause() {
  const { backup, status } = useWallet();
  // With no connection at all, "Offline" says it, and turning backup off would not help.
  const isPaused = backup.state === 'conflict' || (backup.state === 'unreachable' && status.connected);
  if (!isPaused) return null;
  return (
    <Notice tone="caution">
      <span data-testid="backup-paused">{t.backup.paused}</span>{' '}
      <Link to="/settings/backup" className="text-link">
        {t.backup.whatToDo}
      </Link>
    </Notice>
  );
}
