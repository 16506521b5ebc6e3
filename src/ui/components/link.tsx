import type { ComponentProps, MouseEvent } from 'react';
import { follow, hrefOf } from '../state/router.ts';

/** A link within the app. It stays a real link, so that opening it in a new tab works. */
export function Link({ to, ...rest }: { to: string } & Omit<ComponentProps<'a'>, 'href' | 'onClick'>) {
  function onClick(event: MouseEvent) {
    if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    follow(to);
  }
  return <a href={hrefOf(to)} onClick={onClick} {...rest} />;
}
