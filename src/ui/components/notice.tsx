import type { ReactNode } from 'react';
import { Icon } from './icon.tsx';

/** A sentence that stands out. A `problem` is read out at once. With nothing to say, it shows nothing. */
export function Notice({ tone, children }: { tone: 'problem' | 'caution' | 'done'; children?: ReactNode }) {
  if (!children) return null;
  return (
    <div className={`notice ${tone}`} role={tone === 'problem' ? 'alert' : 'status'}>
      <Icon name={tone === 'done' ? 'check' : 'alert'} />
      <div>{children}</div>
    </div>
  );
}
