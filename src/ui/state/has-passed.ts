import { useEffect, useReducer } from 'react';

/** Whether that time has come. The component is drawn again when it does. */
export function useHasPassed(time: number | undefined): boolean {
  const [draws, redraw] = useReducer((count: number) => count + 1, 0);
  const hasPassed = time !== undefined && Date.now() >= time;
  useEffect(() => {
    if (time === undefined || hasPassed) return undefined;
    const timer = setTimeout(redraw, time - Date.now());
    return () => clearTimeout(timer);
  }, [time, hasPassed, draws]);
  return hasPassed;
}
