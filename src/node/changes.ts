import { messageOf } from '../values/errors.ts';
import type { Cancel, Environment } from './ports/environment.ts';

/** Tells whoever cares that something about the node may have changed. */
export class Changes {
  readonly #listeners = new Set<() => void>();
  #stopped = false;

  constructor(private readonly environment: Environment) {}

  listen(listener: () => void): Cancel {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  readonly announce = (): void => {
    for (const listener of [...this.#listeners]) {
      try {
        listener();
      } catch (error) {
        this.environment.log('error', `A listener for changes threw: ${messageOf(error)}`);
      }
    }
  };

  /** Resolves as soon as `condition` holds, the time is up or the node stops; the caller has to look which. */
  until(condition: () => boolean, timeoutMs: number): Promise<void> {
    if (this.#stopped || condition()) return Promise.resolve();
    return new Promise((resolve) => {
      const finish = () => {
        stopListening();
        cancelTimer();
        resolve();
      };
      const stopListening = this.listen(() => (this.#stopped || condition()) && finish());
      const cancelTimer = this.environment.clock.after(timeoutMs, finish);
    });
  }

  stop(): void {
    this.#stopped = true;
    this.announce();
    this.#listeners.clear();
  }
}
