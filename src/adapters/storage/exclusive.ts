import type { Store } from '../../node/ports/store.ts';
import { LeydenError } from '../../values/errors.ts';
import { openIndexedDbStore } from './indexeddb.ts';
import { storageFailure } from './refusals.ts';

/** After a reload, the old page lets go of its lock within moments. */
const RELOAD_GRACE_MS = 1000;

/** Resolves to the function that releases the lock. */
function holdLock(name: string): Promise<() => void> {
  const locks: LockManager | undefined = globalThis.navigator?.locks;
  if (!locks) {
    throw new LeydenError('storageFailed', 'This page has no Web Locks. Serve it over HTTPS, or from localhost.');
  }
  const signal = AbortSignal.timeout(RELOAD_GRACE_MS);
  return new Promise((held, refused) => {
    locks
      .request(name, { signal }, () => new Promise<void>(held))
      .catch((cause: unknown) => {
        const elsewhere = new LeydenError('storageLocked', 'This wallet is open in another tab. Close it there first.');
        refused(signal.aborted ? elsewhere : storageFailure('lock the storage', cause));
      });
  });
}

/**
 * Takes the Web Lock `name`, then opens the IndexedDB database `name`, and keeps the lock until the store is closed.
 * Rejects with `storageLocked` if another tab has it, with `newerVersion` if a later release wrote the database, and
 * with `storageFailed` if the browser refuses.
 */
export async function openExclusiveStore(name: string): Promise<Store> {
  const release = await holdLock(name);
  try {
    const store = await openIndexedDbStore(name);
    return {
      get: (namespace, key) => store.get(namespace, key),
      commit: (writes) => store.commit(writes),
      list: (namespace, page) => store.list(namespace, page),
      close: () => store.close().finally(release),
    };
  } catch (error) {
    release();
    throw error;
  }
}
