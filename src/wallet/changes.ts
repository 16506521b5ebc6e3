import type { Cancel, Log } from '../node/ports/environment.ts';
import { messageOf } from '../values/errors.ts';

/** Tells listeners once for a burst of changes, and never from inside the code that made them. */
export class Changes {
  readonly #listeners = new Set<() => void>();
  readonly #log: Log;
  #due = false;

  constructor(log: Log) {
    this.#log = log;
  }

  listen(listener: () => void): Cancel {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  readonly announce = (): void => {
    if (this.#due) return;
    this.#due = true;
    queueMicrotask(() => this.#tell());
  };

  stop(): void {
    this.#listeners.clear();
  }

  #tell(): void {
    this.#due = false;
    for (const listener of [...this.#listeners]) {
      try {
        listener();
      } catch (error) {
        this.#log('error', `A listener to the wallet's changes failed: ${messageOf(error)}`);
      }
    }
  }
}
