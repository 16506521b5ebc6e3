import { useState } from 'react';
import { Field } from '../components/field.tsx';
import { Form } from '../components/form.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';

/** The whole phrase is asked for: a sample of its words would pass a copy that restores nothing. */
export default function CheckPhrase() {
  const { lock } = useWallet();
  const [typed, setTyped] = useState('');
  const [isRight, setRight] = useState(false);
  const check = useAction(async () => {
    await api.checkPhrase(typed);
    setTyped('');
    setRight(true);
  });
  return (
    <Screen title={t.lock.phrase.check.title} parent="/settings/phrase">
      {isRight ? (
        <>
          <Notice tone="done">{t.lock.phrase.check.right}</Notice>
          <Link to="/" className="button primary">
            {t.common.done}
          </Link>
          {lock.kind === 'none' && (
            <Link to="/settings/lock" className="button secondary">
              {t.lock.phrase.check.addLock}
            </Link>
          )}
        </>
      ) : (
        <Form action={check} submit={t.lock.phrase.check.submit} submitTestId="phrase-check">
          <Field
            label={t.lock.phrase.check.label}
            hint={t.lock.phrase.check.hint}
            value={typed}
            onChange={setTyped}
            rows={4}
            multiline
            testId="phrase-copy"
          />
        </Form>
      )}
    </Screen>
  );
}
