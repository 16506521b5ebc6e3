import type { ComponentProps } from 'react';
import { Icon, type IconName } from './icon.tsx';

interface Props extends ComponentProps<'button'> {
  look?: 'primary' | 'secondary' | 'quiet' | 'danger';
  icon?: IconName;
  /** Shows a spinner. Unlike `disabled`, it leaves the keyboard's focus where it is. */
  busy?: boolean;
}

export function Button({ look = 'secondary', icon, busy = false, children, ...rest }: Props) {
  return (
    <button type="button" className={`button ${look}`} aria-disabled={busy || undefined} {...rest}>
      {busy ? <span className="spinner" /> : icon && <Icon name={icon} />}
      {children}
    </button>
  );
}
