import { locale, t } from '../languages/words.ts';
import { decimalMarkOf } from '../text/typed-amount.ts';
import { Icon } from './icon.tsx';

interface Props {
  text: string;
  takesFraction: boolean;
  onChange(text: string): void;
}

/** Keys for a thumb. A keyboard types into the field itself, so they neither take its focus nor stop the Tab key. */
export function Keypad({ text, takesFraction, onChange }: Props) {
  const mark = decimalMarkOf(locale);
  const key = (next: string) =>
    ({
      type: 'button',
      tabIndex: -1,
      onMouseDown: (event: { preventDefault(): void }) => event.preventDefault(),
      onClick: () => onChange(next),
    }) as const;
  const digits = (added: string) => (
    <button key={added} {...key((text + added).replace(/^0+(?=\d)/, ''))}>
      {added}
    </button>
  );
  return (
    <div className="keypad" data-testid="keypad">
      {[...'123456789'].map(digits)}
      {takesFraction ? (
        <button aria-label={t.money.decimalMark} {...key(text.includes(mark) ? text : `${text || '0'}${mark}`)}>
          {mark}
        </button>
      ) : (
        digits('000')
      )}
      {digits('0')}
      <button aria-label={t.money.erase} {...key(text.slice(0, -1))}>
        <Icon name="erase" />
      </button>
    </div>
  );
}
