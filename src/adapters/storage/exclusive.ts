import type { Store } from '../../node/ports/store.ts';
import { LeydenError } from '../../values/errors.ts';
import { openIndexedDbStore } from './indexeddb.ts';
import { takeWebLock } from './web-lock.ts';

/** After a reload, the old page lets go of its lock within moments. */
const RELOAD_GRACE_MS = 1000;

/**
 * Takes the Web Lock `name`, then opens the IndexedDB database `name`, and keeps the lock until the store is closed.
 * Rejects with `storageLocked` if another tab has it, with `newerVersion` if a later release wrote the database, and
 * with `storageFailed` if the browser refuses.
 */
export async function openExclusiveStore(name: string): Promise<Store> {
  const release = await takeWebLock(name, AbortSignal.timeout(RELOAD_GRACE_MS));
  if (!release) throw new LeydenError('storageLocked', 'This wallet is open in another tab. Close it there first.');
  try {
    const store = await openIndexedDbStore(name);
    return {
      get: (namespace, key) => store.get(namespace, key),
      commit: (writes) => store.commit(writes),
      list: (namespace, page) => store.list(namespace, page),
      namespaces: () => store.namespaces(),
      close: () => store.close().finally(release),
    };
  } catch (error) {
    release();
    throw error;
  }
}
