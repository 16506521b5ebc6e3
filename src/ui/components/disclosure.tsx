import type { ReactNode, Ref } from 'react';
import { Icon } from './icon.tsx';
import '../styles/onchain.css';

interface Props {
  title: string;
  /** The gist of what is inside. */
  note?: string;
  onToggle?(isOpen: boolean): void;
  ref?: Ref<HTMLDetailsElement>;
  testId?: string;
  children: ReactNode;
}

/** Detail that is one tap away. */
export function Disclosure({ title, note, onToggle, ref, testId, children }: Props) {
  return (
    <details className="card disclosure" ref={ref} onToggle={(event) => onToggle?.(event.currentTarget.open)}>
      <summary data-testid={testId}>
        <span>{title}</span>
        <span className="hint">{note}</span>
        <Icon name="forward" />
      </summary>
      <div className="stack">{children}</div>
    </details>
  );
}
