import { useEffect, useId, useState } from 'react';
import type { FeeratePerKw } from '../../values/amounts.ts';
import type { FeeChoice } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { api } from '../state/worker.ts';
import { formatFeerate, readFeerate } from '../text/feerates.ts';
import { formatBlockTime } from '../text/format.ts';
import { Refusal } from '../text/problem-text.ts';
import { Field } from './field.tsx';
import '../styles/onchain.css';

/** One of the server's estimates, or a rate as it is being typed. */
export type Speed = FeeChoice | { readonly speed: 'own'; readonly typed: string };

export const ownSpeed = (feerate: FeeratePerKw): Speed => ({ speed: 'own', typed: `${Math.round(feerate / 25) / 10}` });

export function requireFeerate(speed: Speed): FeeratePerKw {
  const feerate = speed.speed === 'own' ? readFeerate(speed.typed) : speed.feerate;
  if (feerate === undefined) throw new Refusal('invalidArgument', t.onchain.speed.badRate);
  return feerate;
}

/** Nothing until the server has answered. Asked once, so that a choice does not shift under the finger. */
export function useFeeChoices(): readonly FeeChoice[] | undefined {
  const [choices, setChoices] = useState<readonly FeeChoice[]>();
  useEffect(() => void api.feeChoices().then(setChoices, () => setChoices([])), []);
  return choices;
}

interface Props {
  choices: readonly FeeChoice[] | undefined;
  /** Leaves out the estimates that are no higher than this. */
  above?: FeeratePerKw;
  value: Speed;
  onChange(value: Speed): void;
}

export function SpeedField({ choices, above = 0, value, onChange }: Props) {
  const offered = choices?.filter(({ feerate }) => feerate > above) ?? [];
  const name = useId();
  const words = t.onchain.speed;
  const radio = (speed: Speed) => ({ name, checked: value.speed === speed.speed, onChange: () => onChange(speed) });
  return (
    <fieldset className="choices">
      <legend className="label">{words.title}</legend>
      {!choices?.length && (
        <p className="hint" role="status">
          {choices ? words.noEstimates : words.asking}
        </p>
      )}
      {offered.map((choice) => (
        <label key={choice.speed} className="choice">
          <input type="radio" {...radio(choice)} />
          <span>
            {words[choice.speed]}
            <span className="hint">
              {words.about(formatBlockTime(choice.blocks))} · {formatFeerate(choice.feerate)}
            </span>
          </span>
        </label>
      ))}
      {offered.length > 0 && (
        <label className="choice">
          <input type="radio" {...radio(value.speed === 'own' ? value : ownSpeed(value.feerate))} />
          <span>{words.own}</span>
        </label>
      )}
      {value.speed === 'own' && (
        <Field
          label={words.rate}
          value={value.typed}
          onChange={(typed) => onChange({ speed: 'own', typed })}
          testId="fee-rate"
        />
      )}
    </fieldset>
  );
}
