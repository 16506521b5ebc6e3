import { startTransition, useEffect, useState } from 'react';

/**
 * Counts from 0 to `last`, at most one a frame. React can draw in slices, but the browser lays out in one task whatever
 * a frame adds. So whatever is large shows a part more at each stage, from the top down.
 */
export function useStage(last: number): number {
  const [stage, setStage] = useState(0);
  useEffect(() => {
    if (stage >= last) return;
    const frame = requestAnimationFrame(() => startTransition(() => setStage(stage + 1)));
    return () => cancelAnimationFrame(frame);
  }, [stage, last]);
  return stage;
}
