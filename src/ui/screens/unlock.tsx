import { useState } from 'react';
import type { LockedState } from '../../wallet/app-api.ts';
import { Button } from '../components/button.tsx';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Heading } from '../components/heading.tsx';
import { Icon } from '../components/icon.tsx';
import { Screen } from '../components/screen.tsx';
import { useSecretPrompt } from '../components/secret-prompt.tsx';
import { t } from '../languages/words.ts';
import { useLeaveWarning } from '../state/leave-warning.ts';
import { navigate } from '../state/router.ts';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';
import { OtherNetwork } from './interruptions.tsx';

/** Stands in for whichever screen the address names, which shows once the wallet is unlocked. */
export default function Unlock({ lock, isRunning, hasPaymentInFlight }: LockedState) {
  const [isLost, setLost] = useState(false);
  const { field, withSecret } = useSecretPrompt(lock);
  const unlock = useAction(() => withSecret((secret) => api.unlock(secret)));
  useLeaveWarning({ hasPaymentInFlight });
  const words = t.lock.unlock;
  const own = t.lock[lock.kind === 'passkey' ? 'passkey' : 'password'];
  if (isLost) return <UnlockWithPhrase onCancel={() => setLost(false)} />;
  return (
    <main className="cover">
      <div className="cover-story">
        <span className="lock-mark">
          <Icon name="lock" />
        </span>
        <Heading>{words.title}</Heading>
        <p className="soft" role="status" data-testid="locked" data-running={isRunning}>
          {isRunning ? words.running : words.stopped}
        </p>
      </div>
      <div className="stack tight">
        <Form action={unlock} submit={own.unlock} submitTestId="unlock">
          {field}
        </Form>
        <Button look="quiet" onClick={() => setLost(true)} data-testid="unlock-lost">
          {own.lost}
        </Button>
        {!isRunning && <OtherNetwork />}
      </div>
    </main>
  );
}

function UnlockWithPhrase({ onCancel }: { onCancel(): void }) {
  const [phrase, setPhrase] = useState('');
  const unlock = useAction(async () => {
    await api.unlockWithPhrase(phrase);
    navigate('/settings/lock', { replace: true });
  });
  const words = t.lock.unlock;
  return (
    <main className="alone">
      <Screen title={words.withPhrase} parent={null}>
        <p className="soft">{words.withPhraseWhat}</p>
        <Form action={unlock} submit={t.lock.password.unlock} submitTestId="unlock">
          <Field label={t.lock.phrase.title} value={phrase} onChange={setPhrase} rows={4} multiline />
        </Form>
        <Button look="quiet" onClick={onCancel}>
          {t.common.cancel}
        </Button>
        <p className="hint footnote">{words.withNeither}</p>
      </Screen>
    </main>
  );
}
