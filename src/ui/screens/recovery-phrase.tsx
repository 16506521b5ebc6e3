import { useEffect, useState } from 'react';
import { Button } from '../components/button.tsx';
import { Form } from '../components/form.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { useSecretPrompt } from '../components/secret-prompt.tsx';
import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';

export default function RecoveryPhrase() {
  const [phrase, setPhrase] = useState<string>();
  const { backup, isPhraseChecked, lock } = useWallet();
  const { field, withSecret } = useSecretPrompt(lock);
  const reveal = useAction(async () => setPhrase(await withSecret((secret) => api.recoveryPhrase(secret))));
  // So that the words are not left on the screen for whoever comes back to this tab.
  useEffect(() => {
    const hide = () => setPhrase(undefined);
    document.addEventListener('visibilitychange', hide);
    return () => document.removeEventListener('visibilitychange', hide);
  }, []);
  return (
    <Screen title={t.lock.phrase.title} parent="/settings">
      <p className="soft">
        {t.lock.phrase.what} {backup.state === 'off' ? t.lock.phrase.withoutBackup : t.lock.phrase.withBackup}
      </p>
      {phrase ? (
        <>
          <ol className="card phrase" data-testid="recovery-phrase" translate="no">
            {phrase.split(' ').map((word, position) => (
              <li key={position}>{word}</li>
            ))}
          </ol>
          <Link to="/settings/check-phrase" className={`button ${isPhraseChecked ? 'secondary' : 'primary'}`}>
            {t.lock.phrase.checkMine}
          </Link>
          <Button onClick={() => setPhrase(undefined)}>{t.lock.phrase.hide}</Button>
        </>
      ) : (
        <>
          <Notice tone="caution">{t.lock.phrase.caution}</Notice>
          <Form action={reveal} submit={t.lock.phrase.show}>
            {field}
          </Form>
        </>
      )}
    </Screen>
  );
}
