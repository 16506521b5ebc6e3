import type { ComponentProps } from 'react';
import { Icon, type IconName } from './icon.tsx';
import '../styles/settings.css';

interface Props extends ComponentProps<'section'> {
  icon: IconName;
  title: string;
  tone?: 'good' | 'caution';
  /** What the title means for the user. */
  meaning: string;
}

/** Heads a screen of settings with how things stand, so that one glance answers "am I all right?". */
export function Standing({ icon, title, tone, meaning, children, ...rest }: Props) {
  return (
    <section className="card stack tight standing" data-tone={tone} {...rest}>
      <header>
        <span className="row-icon">
          <Icon name={icon} />
        </span>
        <h2 aria-live="polite">{title}</h2>
      </header>
      <p className="hint">{meaning}</p>
      {children}
    </section>
  );
}
