import type { Cancel } from '../node/ports/environment.ts';
import { LeydenError } from '../values/errors.ts';

/** Everything here is on one machine and takes a moment, so this only has to catch a hang. */
const PATIENCE_MS = 60_000;

export interface Changing {
  onChange(listener: () => void): Cancel;
}

/** A source for what changes without telling anyone, as a node's graph does. */
export const EVERY_MOMENT: Changing = {
  onChange(listener) {
    const timer = setInterval(listener, 10);
    return () => clearInterval(timer);
  },
};

/**
 * Resolves to the first truthy answer of `check`, which is asked now and whenever a source changes.
 * Rejects with `notReady` in the end; `what` completes "waited too long for …".
 */
export async function until<T>(
  sources: readonly Changing[],
  what: string,
  check: () => T | Promise<T>,
): Promise<Exclude<NonNullable<T>, false>> {
  let wake = (): void => {};
  let expired = false;
  const timer = setTimeout(() => {
    expired = true;
    wake();
  }, PATIENCE_MS).unref();
  const subscriptions = sources.map((source) => source.onChange(() => wake()));
  try {
    while (!expired) {
      const changed = new Promise<void>((resolve) => {
        wake = resolve;
      });
      const answer = await check();
      if (answer) return answer as Exclude<NonNullable<T>, false>;
      await changed;
    }
    throw new LeydenError('notReady', `The sandbox waited too long for ${what}.`);
  } finally {
    clearTimeout(timer);
    for (const cancel of subscriptions) cancel();
  }
}
