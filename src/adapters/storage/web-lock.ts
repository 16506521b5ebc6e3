import { LeydenError } from '../../values/errors.ts';
import { storageFailure } from './refusals.ts';

/**
 * Queues for the Web Lock `name`. Resolves to the function that releases it, or to `undefined` if `signal` ends the
 * wait. Rejects with `storageFailed` if the browser has no locks, or refuses.
 */
export function takeWebLock(name: string, signal: AbortSignal): Promise<(() => void) | undefined> {
  return new Promise((resolve, reject) => {
    const locks: LockManager | undefined = globalThis.navigator?.locks;
    if (!locks) {
      throw new LeydenError('storageFailed', 'This page has no Web Locks. Serve it over HTTPS, or from localhost.');
    }
    locks
      .request(name, { signal }, () => new Promise<void>(resolve))
      .catch((cause: unknown) =>
        signal.aborted ? resolve(undefined) : reject(storageFailure('lock the storage', cause)),
      );
  });
}
