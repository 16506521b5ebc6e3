import { useState } from 'react';
import { LeydenError } from '../../values/errors.ts';
import type { RestoreProgress } from '../../wallet/app-api.ts';
import { Button } from '../components/button.tsx';
import { Notice } from '../components/notice.tsx';
import { AskAboutStaleBackup, RestoreStatus } from '../components/restore-parts.tsx';
import { t } from '../languages/words.ts';
import { enterWallet } from '../state/enter-wallet.ts';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';
import { Refusal } from '../text/problem-text.ts';
import { Interruption, OtherNetwork } from './interruptions.tsx';

export default function Replaced({ progress }: { progress?: RestoreProgress }) {
  const [isStale, setStale] = useState(false);
  async function fetchBackup(acceptStale: boolean): Promise<void> {
    const outcome = await api.takeOverFromBackup({ acceptStale });
    if (outcome.kind === 'restored') enterWallet();
    else if (outcome.kind === 'stale') setStale(true);
    else if (outcome.kind === 'failed') throw new LeydenError('backupUnreachable', outcome.problem);
    else throw new Refusal('notReady', t.backup.replaced.noBackup);
  }
  const takeOver = useAction(() => fetchBackup(false));
  return (
    <Interruption title={t.backup.replaced.title} story={t.backup.replaced.story}>
      <RestoreStatus progress={progress} />
      <Notice tone="problem">{takeOver.problem}</Notice>
      {isStale ? (
        <AskAboutStaleBackup run={() => fetchBackup(true)} onCancel={() => setStale(false)} />
      ) : (
        <Button look="primary" busy={takeOver.busy} onClick={() => takeOver.run()} data-testid="take-over-device">
          {t.backup.replaced.useHere}
        </Button>
      )}
      <OtherNetwork />
      <p className="hint footnote">{t.backup.replaced.notYou}</p>
    </Interruption>
  );
}
