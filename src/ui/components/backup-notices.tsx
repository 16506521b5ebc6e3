import { useWallet } from '../state/wallet.ts';
import { Link } from './link.tsx';
import { Notice } from './notice.tsx';

/** Why Lightning waits for the backup server, if it does. */
export function BackupPause({ linked }: { linked: boolean }) {
  const { state, problem } = useWallet().backup;
  if (state !== 'unreachable' && state !== 'conflict') return null;
  return (
    <Notice tone="caution">
      <span data-testid="backup-paused">{problem}</span>{' '}
      {linked && (
        <Link to="/settings/backup" className="text-link">
          What you can do
        </Link>
      )}
    </Notice>
  );
}

/** Asks for the phrase to be written down, until it has been checked. It never stands in the way. */
export function PhrasePrompt() {
  if (useWallet().isPhraseChecked) return null;
  return (
    <section className="card stack tight" data-testid="phrase-prompt">
      <h2>Write down your phrase</h2>
      <p className="hint">If you lose this device or clear its browser, only those words bring your money back.</p>
      <Link to="/settings/phrase" className="button secondary">
        Write it down
      </Link>
    </section>
  );
}
