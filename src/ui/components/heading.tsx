import { useEffect, useRef } from 'react';

/** A screen's name. It takes the focus, unless a field has, so that a screen reader hears where it has arrived. */
export function Heading({ children, hidden = false }: { children: string; hidden?: boolean }) {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    document.title = children === 'Leyden' ? children : `${children} · Leyden`;
    const focused = document.activeElement;
    if (focused?.matches('input, textarea, select')) return;
    // Focusing takes a layout, which the frame makes anyway.
    const frame = requestAnimationFrame(() => {
      if ([focused, document.body].includes(document.activeElement)) heading.current?.focus({ preventScroll: true });
    });
    return () => cancelAnimationFrame(frame);
  }, [children]);
  return (
    <h1 ref={heading} tabIndex={-1} className={hidden ? 'visually-hidden' : undefined}>
      {children}
    </h1>
  );
}
