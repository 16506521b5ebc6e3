import type { ComponentProps, MouseEvent } from 'react';
import { Icon, type IconName } from './icon.tsx';

interface Props extends ComponentProps<'button'> {
  look?: 'primary' | 'secondary' | 'quiet' | 'danger';
  icon?: IconName;
  /** Shows a spinner. Unlike `disabled`, it leaves the keyboard's focus where it is. */
  busy?: boolean;
}

/** For buttons that appear in answer to a tap: they may lie under the finger, and get the second half of a double tap. */
export function ignoreRepeat(event: MouseEvent) {
  if (event.detail < 2) return;
  event.preventDefault();
  event.stopPropagation();
}

export function Button({ look = 'secondary', icon, busy = false, children, ...rest }: Props) {
  return (
    <button type="button" className={`button ${look}`} aria-disabled={busy || undefined} {...rest}>
      {busy ? <span className="spinner" /> : icon && <Icon name={icon} />}
      {children}
    </button>
  );
}
