import { type ReactNode, startTransition, useEffect, useState } from 'react';

/**
 * False in a component's first frame, and true from the next. React can draw in slices, but the browser lays out in one
 * task whatever a frame adds.
 */
export function useIsPastFirstFrame(): boolean {
  const [isPast, setIsPast] = useState(false);
  useEffect(() => {
    const frame = requestAnimationFrame(() => startTransition(() => setIsPast(true)));
    return () => cancelAnimationFrame(frame);
  }, []);
  return isPast;
}

/** Shows its children a frame, or `frames`, after what surrounds it. */
export function NextFrame({ children, frames = 1 }: { children: ReactNode; frames?: number }): ReactNode {
  if (!useIsPastFirstFrame()) return null;
  return frames > 1 ? <NextFrame frames={frames - 1}>{children}</NextFrame> : children;
}
