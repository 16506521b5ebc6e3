import { useId } from 'react';
import { formatSats } from '../text/format.ts';
import { readTypedAmount, type TypedAmount } from '../text/typed-amount.ts';

interface Props {
  label?: string;
  value: TypedAmount;
  onChange(value: TypedAmount): void;
  hint?: string;
  /** For a field that appears in answer to something the user did. */
  takesFocus?: boolean;
  testId?: string;
}

/** How the text was understood, wherever that is not simply what it says. */
function reading(typed: TypedAmount): string | undefined {
  if (typed.unit === 'sat' && /^\d*$/.test(typed.text)) return undefined;
  try {
    const amount = readTypedAmount(typed);
    return amount === undefined ? undefined : `That is ${formatSats(amount)}.`;
  } catch {
    // Half-typed text is no mistake yet: the form says what is wrong when it is submitted.
    return undefined;
  }
}

const focus = (input: HTMLInputElement | null) => input?.focus();

export function AmountField({ label = 'Amount', value, onChange, hint, takesFocus, testId }: Props) {
  const id = useId();
  const otherUnit = value.unit === 'sat' ? 'BTC' : 'sat';
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <div className="control amount-control">
        <input
          id={id}
          ref={takesFocus ? focus : undefined}
          value={value.text}
          onChange={(event) => onChange({ ...value, text: event.target.value })}
          inputMode={value.unit === 'sat' ? 'numeric' : 'decimal'}
          placeholder="0"
          autoComplete="off"
          aria-describedby={`${id}-hint`}
          data-testid={testId}
        />
        <button
          type="button"
          aria-label={`${value.unit}, switch to ${otherUnit}`}
          onClick={() => onChange({ ...value, unit: otherUnit })}
        >
          {value.unit}
        </button>
      </div>
      <p id={`${id}-hint`} className="hint">
        {reading(value) ?? hint}
      </p>
    </div>
  );
}
