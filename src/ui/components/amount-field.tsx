import { type ReactNode, useEffect, useId } from 'react';
import { type Sat, toMsat } from '../../values/amounts.ts';
import { t } from '../languages/words.ts';
import { useHasPassed } from '../state/has-passed.ts';
import { useWallet } from '../state/wallet.ts';
import { formatSats } from '../text/format.ts';
import { readTypedAmount, type TypedAmount, type Unit } from '../text/typed-amount.ts';
import { Keypad } from './keypad.tsx';
import { LocalAmount } from './local-amount.tsx';
import '../styles/send.css';

interface Props {
  label?: string;
  value: TypedAmount;
  onChange(value: TypedAmount): void;
  hint?: string;
  /** For a field that appears in answer to something the user did. */
  takesFocus?: boolean;
  /** Shows keys of its own, in place of the phone's. */
  keypad?: boolean;
  /** Stands opposite the label. */
  shortcut?: ReactNode;
  testId?: string;
}

function amountSoFar(typed: TypedAmount): Sat | undefined {
  try {
    return readTypedAmount(typed);
  } catch {
    // Half-typed text is no mistake yet: the form says what is wrong when it is submitted.
    return undefined;
  }
}

const nameOf = (unit: Unit): string => (typeof unit === 'string' ? unit : unit.currency);

const focus = (input: HTMLInputElement | null) => input?.focus();

export function AmountField({ label, value, onChange, hint, takesFocus, keypad, shortcut, testId }: Props) {
  const id = useId();
  const { text, unit } = value;
  const { rate } = useWallet().price;
  const freshRate = useHasPassed(rate?.staleAt) ? undefined : rate;
  const isLocal = typeof unit !== 'string';
  const isOutdated = useHasPassed(isLocal ? unit.staleAt : undefined);
  // What was typed keeps the rate that was shown with it, for as long as that rate is good.
  useEffect(() => {
    if (isOutdated && freshRate?.currency === nameOf(unit)) onChange({ text, unit: freshRate });
  });

  const nextUnit = unit === 'sat' ? 'BTC' : (!isLocal && freshRate) || 'sat';
  const amount = amountSoFar(value);
  const isPlain = unit === 'sat' && /^\d*$/.test(text);
  const reading = amount !== undefined && !isPlain ? t.money.thatIs(formatSats(amount)) : hint;
  return (
    <div className="field">
      <div className="amount-label">
        <label htmlFor={id}>{label ?? t.common.amount}</label>
        {shortcut}
      </div>
      <div className="control amount-control">
        <input
          id={id}
          ref={takesFocus ? focus : undefined}
          value={text}
          onChange={(event) => onChange({ unit, text: event.target.value })}
          inputMode={keypad ? 'none' : unit === 'sat' ? 'numeric' : 'decimal'}
          placeholder="0"
          autoComplete="off"
          aria-describedby={`${id}-hint`}
          data-testid={testId}
        />
        <button
          type="button"
          aria-label={t.money.switchUnit(nameOf(unit), nameOf(nextUnit))}
          onClick={() => onChange({ text, unit: nextUnit })}
        >
          {nameOf(unit)}
        </button>
      </div>
      <p id={`${id}-hint`} className={keypad ? 'hint above-keypad' : 'hint'} aria-live="polite">
        {isOutdated ? t.money.refusals.staleRate : reading}{' '}
        {amount !== undefined && !isLocal && <LocalAmount amount={toMsat(amount)} />}
      </p>
      {keypad && (
        <Keypad text={text} takesFraction={unit !== 'sat'} onChange={(next) => onChange({ unit, text: next })} />
      )}
    </div>
  );
}
