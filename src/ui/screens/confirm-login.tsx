import { useState } from 'react';
import type { LoginReview } from '../../wallet/app-api.ts';
import { ConfirmButtons } from '../components/confirm-buttons.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Outcome } from '../components/outcome.tsx';
import { Screen } from '../components/screen.tsx';
import { t } from '../languages/words.ts';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';

export function ConfirmLogin({ review: { id, action, domain }, onEdit }: { review: LoginReview; onEdit(): void }) {
  const [isDone, setIsDone] = useState(false);
  const logIn = useAction(async () => {
    await api.send(id);
    setIsDone(true);
  });
  const { ask, act, done } = t.send.login.actions[action];
  if (isDone) {
    return (
      <Screen title={t.send.login.title}>
        <Outcome status="succeeded" title={done} amount={domain} data-testid="login-status">
          {t.send.login.goBack}
        </Outcome>
        <Link to="/" className="button primary">
          {t.common.done}
        </Link>
      </Screen>
    );
  }
  return (
    <Screen title={t.send.review.title}>
      <div className="summary">
        <p className="soft">{ask}</p>
        <p className="figure">{domain}</p>
      </div>
      <Notice tone="caution">{t.send.login.caution}</Notice>
      <ConfirmButtons action={logIn} edit={t.send.review.notNow} onEdit={onEdit}>
        {act}
      </ConfirmButtons>
    </Screen>
  );
}
