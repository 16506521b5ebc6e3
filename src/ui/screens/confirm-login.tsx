import { useState } from 'react';
import type { LoginReview } from '../../wallet/app-api.ts';
import { ConfirmButtons } from '../components/confirm-buttons.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { Outcome } from '../components/outcome.tsx';
import { Screen } from '../components/screen.tsx';
import { useAction } from '../state/use-action.ts';
import { api } from '../state/worker.ts';

const WORDS: Readonly<Record<LoginReview['action'], { ask: string; act: string; done: string }>> = {
  login: { ask: 'Log in to', act: 'Log in', done: 'Logged in to' },
  register: { ask: 'Register with', act: 'Register', done: 'Registered with' },
  link: { ask: 'Link this wallet to your account at', act: 'Link', done: 'Linked to' },
  auth: { ask: 'Approve an action at', act: 'Approve', done: 'Approved at' },
};

export function ConfirmLogin({ review: { id, action, domain }, onEdit }: { review: LoginReview; onEdit(): void }) {
  const [isDone, setIsDone] = useState(false);
  const logIn = useAction(async () => {
    await api.send(id);
    setIsDone(true);
  });
  const { ask, act, done } = WORDS[action];
  if (isDone) {
    return (
      <Screen title="Log in">
        <Outcome status="succeeded" title={done} amount={domain} data-testid="login-status">
          Go back to the page that showed the code.
        </Outcome>
        <Link to="/" className="button primary">
          Done
        </Link>
      </Screen>
    );
  }
  return (
    <Screen title="Review">
      <div className="summary">
        <p className="soft">{ask}</p>
        <p className="figure">{domain}</p>
      </div>
      <Notice tone="caution">
        Go on only if you got this code from that site yourself: it lets in whoever has the page that showed it. No
        money is sent.
      </Notice>
      <ConfirmButtons action={logIn} edit="Not now" onEdit={onEdit}>
        {act}
      </ConfirmButtons>
    </Screen>
  );
}
