import type { ComponentProps, MouseEvent } from 'react';
import { hrefOf, navigate } from '../state/router.ts';

/** A link within the app. It stays a real link, so that opening it in a new tab works. */
export function Link({ to, ...rest }: { to: string } & Omit<ComponentProps<'a'>, 'href' | 'onClick'>) {
  function follow(event: MouseEvent) {
    if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    navigate(to);
  }
  return <a href={hrefOf(to)} onClick={follow} {...rest} />;
}
