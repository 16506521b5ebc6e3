import { useState } from 'react';
import { LeydenError } from '../../values/errors.ts';
import type { RestoreProgress } from '../../wallet/app-api.ts';
import { Button } from '../components/button.tsx';
import { Notice } from '../components/notice.tsx';
import { AskAboutStaleBackup, RestoreStatus } from '../components/restore-parts.tsx';
import { enterWallet } from '../state/enter-wallet.ts';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';
import { Interruption, OtherNetwork } from './interruptions.tsx';

const NO_BACKUP = 'The server has no backup of this wallet now. Open it on the other device, which uploads it again.';

export default function Replaced({ progress }: { progress?: RestoreProgress }) {
  const [isStale, setStale] = useState(false);
  async function fetchBackup(acceptStale: boolean): Promise<void> {
    const outcome = await api.takeOverFromBackup({ acceptStale });
    if (outcome.kind === 'restored') enterWallet();
    else if (outcome.kind === 'stale') setStale(true);
    else throw new LeydenError('notReady', outcome.kind === 'failed' ? outcome.problem : NO_BACKUP);
  }
  const takeOver = useAction(() => fetchBackup(false));
  return (
    <Interruption
      title="The wallet moved to another device"
      story="It runs on one device at a time, to keep its channels safe, so it has stopped here. If you use it here, the other device stops."
    >
      <RestoreStatus progress={progress} />
      <Notice tone="problem">{takeOver.problem}</Notice>
      {isStale ? (
        <AskAboutStaleBackup run={() => fetchBackup(true)} onCancel={() => setStale(false)} />
      ) : (
        <Button look="primary" busy={takeOver.busy} onClick={() => takeOver.run()} data-testid="take-over-device">
          Use it here
        </Button>
      )}
      <OtherNetwork />
      <p className="hint footnote">If that was not you, someone has your phrase. Move your money to a new wallet.</p>
    </Interruption>
  );
}
