import type { Clock } from '../node/ports/environment.ts';

/** `clock`, with a way to say that the device has woken or is back on a network: timers set `orOnWake` then run. */
export function wakeableClock(clock: Clock): Clock & { wake(): void } {
  const sleepers = new Set<() => void>();
  return {
    now: () => clock.now(),
    after(milliseconds, action, options) {
      if (!options?.orOnWake) return clock.after(milliseconds, action);
      const cancel = () => {
        sleepers.delete(run);
        cancelTimer();
      };
      const run = () => {
        cancel();
        action();
      };
      const cancelTimer = clock.after(milliseconds, run);
      sleepers.add(run);
      return cancel;
    },
    wake() {
      // An action may cancel another timer, or set one, which is for the next waking.
      for (const run of [...sleepers]) if (sleepers.has(run)) run();
    },
  };
}
