import { useRef, useState } from 'react';
import { problemText } from '../text/problem-text.ts';

export interface Action<Input extends unknown[]> {
  /** Never rejects, and does nothing while an earlier run is still going, so a double tap acts once. */
  run(...input: Input): Promise<void>;
  readonly busy: boolean;
  /** Why the last run failed. */
  readonly problem?: string;
  /** Forgets the problem, for when the user has begun to mend it. */
  dismiss(): void;
}

/** Runs what a button does, and keeps its progress and its failure for the screen to show. */
export function useAction<Input extends unknown[]>(action: (...input: Input) => unknown): Action<Input> {
  const running = useRef(false);
  const [status, setStatus] = useState<{ busy: boolean; problem?: string }>({ busy: false });
  async function run(...input: Input): Promise<void> {
    if (running.current) return;
    running.current = true;
    setStatus({ busy: true });
    try {
      await action(...input);
      setStatus({ busy: false });
    } catch (error) {
      setStatus({ busy: false, problem: problemText(error) });
    } finally {
      running.current = false;
    }
  }
  const dismiss = () => setStatus((last) => (last.problem ? { busy: false } : last));
  return { run, dismiss, ...status };
}
