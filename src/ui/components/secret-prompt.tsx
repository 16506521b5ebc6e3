import { type ReactNode, useState } from 'react';
import { hasCode } from '../../values/errors.ts';
import type { Lock, Secret } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { askPasskey } from '../state/passkey.ts';
import { Refusal } from '../text/problem-text.ts';
import { PasswordField } from './password-field.tsx';

interface SecretPrompt {
  /** Goes in the form. Only a password needs one. */
  readonly field: ReactNode;
  /** Runs `action` with what was typed, or with what the passkey gives once the browser has asked for it. */
  withSecret<T>(action: (secret: Secret) => Promise<T>): Promise<T>;
}

/** Asks for whatever opens `lock`. */
export function useSecretPrompt(lock: Lock, label = t.lock.password.label): SecretPrompt {
  const [password, setPassword] = useState('');
  async function secret(): Promise<Secret> {
    if (lock.kind === 'passkey') return askPasskey(lock.credentialId);
    if (lock.kind === 'none') return { kind: 'none' };
    if (password === '') throw new Refusal('invalidArgument', t.lock.password.missing);
    return { kind: 'password', password };
  }
  return {
    field: lock.kind === 'password' && (
      <PasswordField label={label} value={password} onChange={setPassword} testId="password" />
    ),
    async withSecret(action) {
      try {
        const result = await action(await secret());
        setPassword('');
        return result;
      } catch (error) {
        if (lock.kind === 'none' || !hasCode(error, 'unauthorized')) throw error;
        throw new Refusal('unauthorized', t.lock[lock.kind].wrong);
      }
    },
  };
}
