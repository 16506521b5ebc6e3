import { useState } from 'react';
import type { Lock, Secret } from '../../wallet/app-api.ts';
import { Button } from '../components/button.tsx';
import { Disclosure } from '../components/disclosure.tsx';
import { Form } from '../components/form.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { PasswordField } from '../components/password-field.tsx';
import { Screen } from '../components/screen.tsx';
import { useSecretPrompt } from '../components/secret-prompt.tsx';
import { SelectField } from '../components/select-field.tsx';
import { Standing } from '../components/standing.tsx';
import { t } from '../languages/words.ts';
import { autoLockMinutes } from '../state/auto-lock.ts';
import { createPasskey, hasPasskeys } from '../state/passkey.ts';
import { useAction } from '../state/use-action.ts';
import { useWallet } from '../state/wallet.ts';
import { api } from '../state/worker.ts';
import { formatDate, formatSpan } from '../text/format.ts';
import { realmOf } from '../text/network-words.ts';
import { Refusal } from '../text/problem-text.ts';

export default function LockSettings() {
  const { lock, isPhraseChecked } = useWallet();
  const [next, setNext] = useState<Lock['kind']>();
  const [isChanged, setChanged] = useState(false);
  const words = t.lock.settings;
  function end(hasChanged: boolean): void {
    setNext(undefined);
    setChanged(hasChanged);
  }
  if (next) return <ChangeLock next={next} onEnd={end} />;
  return (
    <Screen title={t.lock.title} parent="/settings">
      <Notice tone="done">{isChanged && words.changed}</Notice>
      <Standing
        icon="lock"
        tone={lock.kind === 'none' ? undefined : 'good'}
        title={t.lock.kinds[lock.kind]}
        meaning={lock.kind === 'none' ? words.withoutLock : words.withLock}
        data-testid="lock-status"
        data-kind={lock.kind}
      >
        {lock.kind !== 'none' && (
          <Button look="primary" icon="lock" onClick={() => api.lock()} data-testid="lock-now">
            {words.lockNow}
          </Button>
        )}
      </Standing>
      {lock.kind !== 'none' && <AutoLockField />}
      {isPhraseChecked ? (
        <Choices present={lock.kind} onChoose={setNext} />
      ) : (
        <>
          <Notice tone="caution">{words.phraseFirst}</Notice>
          <Link to="/settings/phrase" className="button primary">
            {t.lock.phrase.prompt.go}
          </Link>
        </>
      )}
      <Disclosure title={words.limits.title}>
        <ul className="points">
          <li>{words.limits.running}</li>
          <li>{words.limits.stopped}</li>
          <li>{words.limits.history}</li>
        </ul>
      </Disclosure>
    </Screen>
  );
}

function Choices({ present, onChoose }: { present: Lock['kind']; onChoose(next: Lock['kind']): void }) {
  const { choose, changePassword } = t.lock.settings;
  return (
    <div className="stack tight">
      <Button
        look={present === 'none' ? 'primary' : 'secondary'}
        onClick={() => onChoose('password')}
        data-testid="lock-password"
      >
        {present === 'password' ? changePassword : choose.password}
      </Button>
      {present !== 'passkey' && hasPasskeys() && (
        <Button onClick={() => onChoose('passkey')} data-testid="lock-passkey">
          {choose.passkey}
        </Button>
      )}
      {present !== 'none' && (
        <Button look="quiet" onClick={() => onChoose('none')} data-testid="lock-none">
          {choose.none}
        </Button>
      )}
    </div>
  );
}

function AutoLockField() {
  const after = (count: number, unit: 'minute' | 'hour') => t.lock.settings.after(formatSpan(count, unit));
  return (
    <SelectField
      label={t.lock.settings.autoLock}
      value={autoLockMinutes.use()}
      options={{
        '1': after(1, 'minute'),
        '5': after(5, 'minute'),
        '15': after(15, 'minute'),
        '60': after(1, 'hour'),
        never: t.lock.settings.whenClosed,
      }}
      onChange={autoLockMinutes.set}
    />
  );
}

function ChangeLock({ next, onEnd }: { next: Lock['kind']; onEnd(hasChanged: boolean): void }) {
  const wallet = useWallet();
  const { field, withSecret } = useSecretPrompt(wallet.lock, t.lock.password.present);
  const [password, setPassword] = useState('');
  const [again, setAgain] = useState('');
  const words = t.lock.settings;

  async function nextSecret(present: Secret): Promise<Secret> {
    if (next === 'none') return { kind: 'none' };
    if (next === 'password') return { kind: 'password', password };
    // Tried first, or a mistyped password would leave a passkey behind that opens nothing.
    await api.unlock(present);
    return createPasskey(`Leyden, ${t.settings.realms[realmOf(wallet)].name}, ${formatDate(Date.now())}`);
  }
  const change = useAction(async () => {
    if (password !== again) throw new Refusal('invalidArgument', t.lock.password.differ);
    await withSecret(async (present) => api.changeLock(present, await nextSecret(present)));
    onEnd(true);
  });

  return (
    <Screen title={words.choose[next]} parent="/settings/lock">
      <p className="soft">{words.about[next]}</p>
      <Form action={change} submit={words.confirm[next]} submitTestId="lock-save">
        {field}
        {next === 'password' && (
          <>
            <PasswordField
              label={t.lock.password.next}
              hint={t.lock.password.advice}
              value={password}
              onChange={setPassword}
              isNew
              testId="new-password"
            />
            <PasswordField label={t.lock.password.again} value={again} onChange={setAgain} isNew testId="new-again" />
          </>
        )}
      </Form>
      <Button look="quiet" disabled={change.busy} onClick={() => onEnd(false)}>
        {t.common.cancel}
      </Button>
    </Screen>
  );
}
