import { type ReactNode, startTransition, useEffect, useState } from 'react';

/**
 * Shows its children a frame after what surrounds it. React can draw in slices, but the browser lays out in one task
 * whatever a frame adds.
 */
export function NextFrame({ children }: { children: ReactNode }) {
  const [isDue, setIsDue] = useState(false);
  useEffect(() => {
    const frame = requestAnimationFrame(() => startTransition(() => setIsDue(true)));
    return () => cancelAnimationFrame(frame);
  }, []);
  return isDue ? children : null;
}
