import type { ReactNode } from 'react';
import { Icon, type IconName } from './icon.tsx';

/** Stands where a list has nothing yet, and says what would fill it. */
export function Empty({ icon, title, children }: { icon?: IconName; title?: string; children?: ReactNode }) {
  return (
    <div className="empty">
      {icon && (
        <span className="empty-mark">
          <Icon name={icon} />
        </span>
      )}
      {title && <strong>{title}</strong>}
      {children && <p>{children}</p>}
    </div>
  );
}
