import { type ChangeEvent, type FocusEvent, type KeyboardEvent, useId } from 'react';

interface Props {
  label: string;
  value: string;
  onChange(value: string): void;
  hint?: string;
  placeholder?: string;
  /** Makes it a text area of this height. */
  rows?: number;
  /** Words for people. Anything else is kept from spelling checkers, which may send it to a server. */
  prose?: boolean;
  /** Whether Enter starts a new line in a text area, rather than submitting its form. */
  multiline?: boolean;
  testId?: string;
}

function submitOnEnter(event: KeyboardEvent<HTMLTextAreaElement>) {
  if (event.key !== 'Enter' || event.nativeEvent.isComposing) return;
  event.preventDefault();
  event.currentTarget.form?.requestSubmit();
}

/** Pasting leaves a long text scrolled to its end, and people know an invoice by its start. */
const showStart = (event: FocusEvent<HTMLTextAreaElement>) => event.currentTarget.scrollTo(0, 0);

export function Field({ label, value, onChange, hint, placeholder, rows, prose = false, multiline, testId }: Props) {
  const id = useId();
  const control = {
    id,
    value,
    placeholder,
    onChange: (event: ChangeEvent<HTMLInputElement | HTMLTextAreaElement>) => onChange(event.target.value),
    className: prose ? 'control' : 'control code',
    spellCheck: prose,
    autoComplete: 'off',
    autoCorrect: prose ? 'on' : 'off',
    autoCapitalize: prose ? 'sentences' : 'none',
    'aria-describedby': hint && `${id}-hint`,
    'data-testid': testId,
  };
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {rows ? (
        <textarea rows={rows} onBlur={showStart} onKeyDown={multiline ? undefined : submitOnEnter} {...control} />
      ) : (
        <input {...control} />
      )}
      {hint && (
        <p id={`${id}-hint`} className="hint">
          {hint}
        </p>
      )}
    </div>
  );
}
