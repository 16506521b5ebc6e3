import { useId, useState } from 'react';
import { t } from '../languages/words.ts';
import { Icon } from './icon.tsx';
import '../styles/lock.css';

interface Props {
  label: string;
  value: string;
  onChange(value: string): void;
  /** Has a password manager propose one, rather than fill one in. */
  isNew?: boolean;
  hint?: string;
  testId: string;
}

export function PasswordField({ label, value, onChange, isNew = false, hint, testId }: Props) {
  const id = useId();
  const [isShown, setShown] = useState(false);
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <div className="password">
        <input
          id={id}
          className="control"
          type={isShown ? 'text' : 'password'}
          value={value}
          onChange={(event) => onChange(event.target.value)}
          autoComplete={isNew ? 'new-password' : 'current-password'}
          autoCapitalize="none"
          autoCorrect="off"
          spellCheck={false}
          aria-describedby={hint && `${id}-hint`}
          data-testid={testId}
        />
        <button
          type="button"
          className="icon-button"
          aria-label={t.lock.password.show}
          aria-pressed={isShown}
          onClick={() => setShown(!isShown)}
        >
          <Icon name={isShown ? 'eyeShut' : 'eye'} />
        </button>
      </div>
      {hint && (
        <p id={`${id}-hint`} className="hint">
          {hint}
        </p>
      )}
    </div>
  );
}
