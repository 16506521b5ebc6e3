import { useState } from 'react';
import type { BackupView } from '../../wallet/app-api.ts';
import { SaveBackupFile } from '../components/backup-file.tsx';
import { Button } from '../components/button.tsx';
import { Detail, Details } from '../components/details.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Question } from '../components/question.tsx';
import { Screen } from '../components/screen.tsx';
import { Standing } from '../components/standing.tsx';
import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { troubleText } from '../text/problem-text.ts';

export default function Backup() {
  const { backup } = useWallet();
  return (
    <Screen title={t.backup.title} parent="/settings">
      <Standing
        icon="copy"
        tone={backup.state === 'current' || backup.state === 'catchingUp' ? 'good' : 'caution'}
        title={t.backup.states[backup.state]}
        meaning={t.backup.what}
        data-testid="backup-status"
        data-state={backup.state}
      >
        {backup.server && (
          <Details>
            <Detail name={t.backup.server}>{backup.server}</Detail>
          </Details>
        )}
      </Standing>
      <Notice tone="caution">
        {backup.state === 'off' ? t.backup.offWarning : troubleText('backup', backup.problem)}
      </Notice>
      {backup.server ? (
        <Controls state={backup.state} />
      ) : (
        <Link to="/settings/network" className="button primary">
          {t.backup.setServer}
        </Link>
      )}
      <section className="card stack tight">
        <h2>{t.backup.file.title}</h2>
        <p className="hint">{t.backup.file.what}</p>
        <SaveBackupFile />
      </section>
    </Screen>
  );
}

function Controls({ state }: Pick<BackupView, 'state'>) {
  const [asking, setAsking] = useState<'off' | 'overwrite'>();
  const turnOn = useAction(() => api.turnBackupOn());
  const onClose = () => setAsking(undefined);
  if (asking === 'off') return <AskToTurnOff onClose={onClose} />;
  if (asking === 'overwrite') return <AskToOverwrite onClose={onClose} />;
  if (state === 'off') {
    return (
      <>
        <Notice tone="problem">{turnOn.problem}</Notice>
        <Button look="primary" busy={turnOn.busy} onClick={() => turnOn.run()} data-testid="backup-on">
          {t.backup.turnOn}
        </Button>
      </>
    );
  }
  return (
    <div className="stack tight">
      {state === 'unreachable' && <p className="hint">{t.backup.waiting}</p>}
      {state === 'conflict' && (
        <Button onClick={() => setAsking('overwrite')} data-testid="backup-overwrite">
          {t.backup.overwrite.ask}
        </Button>
      )}
      <Button look="quiet" onClick={() => setAsking('off')} data-testid="backup-off">
        {t.backup.turnOff.ask}
      </Button>
    </div>
  );
}

function AskToTurnOff({ onClose }: { onClose(): void }) {
  const answer = {
    words: t.backup.turnOff.yes,
    testId: 'backup-off-confirm',
    run: () => api.turnBackupOff().then(onClose),
  };
  return (
    <Question title={t.backup.turnOff.question} refusal={t.backup.turnOff.no} answer={answer} onCancel={onClose}>
      <ul className="consequences">
        <li>
          <strong>{t.backup.turnOff.loss}</strong>
          {t.backup.turnOff.lossWhy}
        </li>
        <li>
          <strong>{t.backup.turnOff.twin}</strong>
          {t.backup.turnOff.twinWhy}
        </li>
      </ul>
    </Question>
  );
}

function AskToOverwrite({ onClose }: { onClose(): void }) {
  const run = () => api.turnBackupOn({ overwrite: true }).then(onClose);
  const answer = { words: t.backup.overwrite.yes, testId: 'backup-overwrite-confirm', run };
  return (
    <Question title={t.backup.overwrite.question} refusal={t.common.cancel} answer={answer} onCancel={onClose}>
      <p className="soft">{t.backup.overwrite.what}</p>
    </Question>
  );
}
