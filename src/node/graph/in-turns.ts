import type { Sliced } from '../../lightning/graph/slices.ts';
import type { Clock } from '../ports/environment.ts';

/** Does `work` a slice at a time, so that a payment never waits for all of it. */
export async function inTurns<Result>(work: Sliced<Result>, clock: Clock, stop?: AbortSignal): Promise<Result> {
  for (let step = work.next(); ; step = work.next()) {
    if (step.done) return step.value;
    await new Promise<void>((resolve) => clock.after(0, resolve));
    stop?.throwIfAborted();
  }
}
