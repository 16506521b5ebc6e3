import type { RestoreProgress } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { formatPercent } from '../text/format.ts';
import { Question } from './question.tsx';

export function RestoreStatus({ progress }: { progress: RestoreProgress | undefined }) {
  if (!progress) return null;
  const { done, total } = progress;
  const words = total === 0 ? t.backup.restore.looking : t.backup.restore.fetching(formatPercent(done / total));
  return (
    <div className="stack tight" data-testid="restore-progress">
      <progress value={total === 0 ? undefined : done / total} aria-hidden />
      <p className="hint centred" role="status">
        {words}
      </p>
    </div>
  );
}

export function AskAboutStaleBackup({ run, onCancel }: { run(): Promise<void>; onCancel(): void }) {
  const answer = { words: t.backup.restore.stale.yes, testId: 'restore-stale', run };
  return (
    <Question title={t.backup.restore.stale.question} refusal={t.common.cancel} answer={answer} onCancel={onCancel}>
      <p className="soft">{t.backup.restore.stale.what}</p>
    </Question>
  );
}
