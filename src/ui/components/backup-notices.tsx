import { t } from '../languages/words.ts';
import { useWallet } from '../state/wallet.ts';
import { troubleText } from '../text/problem-text.ts';
import { Link } from './link.tsx';
import { Notice } from './notice.tsx';

/** Why Lightning waits for the backup server, if it does. */
export function BackupPause({ linked }: { linked: boolean }) {
  const { state, problem } = useWallet().backup;
  if (state !== 'unreachable' && state !== 'conflict') return null;
  return (
    <Notice tone="caution">
      <span data-testid="backup-paused">{troubleText('backup', problem)}</span>{' '}
      {linked && (
        <Link to="/settings/backup" className="text-link">
          {t.backup.whatToDo}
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
      <h2>{t.lock.phrase.prompt.title}</h2>
      <p className="hint">{t.lock.phrase.prompt.why}</p>
      <Link to="/settings/phrase" className="button secondary">
        {t.lock.phrase.prompt.go}
      </Link>
    </section>
  );
}
