import { type ReactNode, startTransition, useEffect, useState } from 'react';

/**
 * Shows its children a frame, or `frames`, after what surrounds it. React can draw in slices, but the browser lays out in one task
 * whatever a frame adds.
 */
export function NextFrame({ children, frames = 1 }: { children: ReactNode; frames?: number }): ReactNode {
  const [isDue, setIsDue] = useState(false);
  useEffect(() => {
    const frame = requestAnimationFrame(() => startTransition(() => setIsDue(true)));
    return () => cancelAnimationFrame(frame);
  }, []);
  if (!isDue) return null;
  return frames > 1 ? <NextFrame frames={frames - 1}>{children}</NextFrame> : children;
}
