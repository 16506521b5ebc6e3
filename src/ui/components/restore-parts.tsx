import type { RestoreProgress } from '../../wallet/app-api.ts';
import { Question } from './question.tsx';

export function RestoreStatus({ progress }: { progress: RestoreProgress | undefined }) {
  if (!progress) return null;
  const { done, total } = progress;
  return (
    <p className="soft centred" role="status" data-testid="restore-progress">
      {total === 0 ? 'Looking for your backup…' : `Fetching your backup: ${Math.floor((100 * done) / total)}%`}
    </p>
  );
}

export function AskAboutStaleBackup({ run, onCancel }: { run(): Promise<void>; onCancel(): void }) {
  const answer = { words: 'Restore it', testId: 'restore-stale', run };
  return (
    <Question title="This backup is out of date" refusal="Cancel" answer={answer} onCancel={onCancel}>
      <p className="soft">
        Backup was turned off. If you still have that device, turn it on there and try again. Otherwise, channels that
        were used since then will close, and your share comes back on chain.
      </p>
    </Question>
  );
}
