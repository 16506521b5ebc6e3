import type { ReactNode } from 'react';
import { t } from '../languages/words.ts';
import { Heading } from './heading.tsx';
import { Icon } from './icon.tsx';
import { Link } from './link.tsx';

/** A titled screen. `parent` is the path that its back arrow leads to, or `null` for no arrow. */
export function Screen({
  title,
  parent = '/',
  children,
}: {
  title: string;
  parent?: string | null;
  children: ReactNode;
}) {
  return (
    <div className="screen">
      <div className="screen-title">
        {parent && (
          <Link to={parent} className="icon-button" aria-label={t.common.back}>
            <Icon name="back" />
          </Link>
        )}
        <Heading>{title}</Heading>
      </div>
      {children}
    </div>
  );
}
