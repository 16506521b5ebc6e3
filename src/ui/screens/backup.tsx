import { useState } from 'react';
import type { BackupView } from '../../wallet/app-api.ts';
import { SaveBackupFile } from '../components/backup-file.tsx';
import { Button } from '../components/button.tsx';
import { Detail, Details } from '../components/details.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Question } from '../components/question.tsx';
import { Screen } from '../components/screen.tsx';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { BACKUP_STATES } from '../text/backup-words.ts';

export default function Backup() {
  const { backup } = useWallet();
  return (
    <Screen title="Backup" parent="/settings">
      <p className="soft">
        A server keeps an encrypted copy of your channels and history, which only your recovery phrase can open.
      </p>
      <Details>
        <Detail name="Status">
          <span data-testid="backup-status" data-state={backup.state}>
            {BACKUP_STATES[backup.state]}
          </span>
        </Detail>
        <Detail name="Server">{backup.server ?? 'None'}</Detail>
      </Details>
      <Notice tone="caution">
        {backup.state === 'off' && 'If this device is lost now, your channels must close and your history is gone.'}
      </Notice>
      {backup.server ? (
        <Controls state={backup.state} />
      ) : (
        <Link to="/settings/network" className="button primary">
          Set a backup server
        </Link>
      )}
      <section className="stack tight">
        <h2>Backup file</h2>
        <p className="hint">
          The wallet as it is now, encrypted with your phrase. A channel that you use afterwards cannot carry on from
          the file: it closes, and your share comes back on chain.
        </p>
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
          Turn backup on
        </Button>
      </>
    );
  }
  return (
    <div className="stack tight">
      {state === 'unreachable' && (
        <p className="hint">
          The wallet keeps trying, and still guards your channels on chain. Waiting is safest. To pay now, turn backup
          off.
        </p>
      )}
      {state === 'conflict' && (
        <Button onClick={() => setAsking('overwrite')} data-testid="backup-overwrite">
          Replace the server’s copy…
        </Button>
      )}
      <Button look="quiet" onClick={() => setAsking('off')} data-testid="backup-off">
        Turn backup off…
      </Button>
    </div>
  );
}

function AskToTurnOff({ onClose }: { onClose(): void }) {
  const answer = { words: 'Turn off', testId: 'backup-off-confirm', run: () => api.turnBackupOff().then(onClose) };
  return (
    <Question title="Turn backup off?" refusal="Keep it on" answer={answer} onCancel={onClose}>
      <ul className="consequences">
        <li>
          <strong>Losing this device costs more</strong>
          Your channels would close, and you would need their peers’ help to get your share back.
        </li>
        <li>
          <strong>Nothing stops a second device</strong>
          If you have used this phrase anywhere else since, do not go on. Two copies of a wallet can lose all that is in
          its channels.
        </li>
      </ul>
    </Question>
  );
}

function AskToOverwrite({ onClose }: { onClose(): void }) {
  const run = () => api.turnBackupOn({ overwrite: true }).then(onClose);
  const answer = { words: 'Replace it', testId: 'backup-overwrite-confirm', run };
  return (
    <Question title="Replace the server’s copy?" refusal="Cancel" answer={answer} onCancel={onClose}>
      <p className="soft">
        It is overwritten with this device’s wallet. Channels that only the other copy knows are lost from the backup,
        so close them on the device that has them first.
      </p>
    </Question>
  );
}
