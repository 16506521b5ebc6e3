import type { ComponentProps } from 'react';
import { Icon, type IconName } from './icon.tsx';
import { Link } from './link.tsx';

interface Props extends ComponentProps<'li'> {
  to: string;
  icon: IconName;
  name: string;
  note?: string;
  /** `caution` is for what needs the user's attention. */
  tone?: 'caution' | 'bad';
}

/** A row of a `menu`, which leads to another screen. */
export function Entry({ to, icon, name, note, tone, ...rest }: Props) {
  return (
    <li {...rest}>
      <Link to={to} className="row" data-tone={tone}>
        <span className="row-icon">
          <Icon name={icon} />
        </span>
        <span>
          <span className="row-title">{name}</span>
          <span className="row-note">{note}</span>
        </span>
        <Icon name="forward" />
      </Link>
    </li>
  );
}
