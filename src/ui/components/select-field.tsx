import { useId } from 'react';
import { Icon } from './icon.tsx';

interface Props<Value extends string> {
  label: string;
  value: Value;
  /** The words for each value, in order. */
  options: Readonly<Record<Value, string>>;
  onChange(value: Value): void;
}

export function SelectField<Value extends string>({ label, value, options, onChange }: Props<Value>) {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <div className="select">
        <select id={id} className="control" value={value} onChange={(event) => onChange(event.target.value as Value)}>
          {Object.entries<string>(options).map(([each, words]) => (
            <option key={each} value={each}>
              {words}
            </option>
          ))}
        </select>
        <Icon name="forward" />
      </div>
    </div>
  );
}
